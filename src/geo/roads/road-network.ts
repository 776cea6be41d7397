import Flatbush from 'flatbush';
import type { Point } from '../../model/place.js';
import { distanceMetres, EARTH_RADIUS_METRES, SLACK_METRES } from '../distance.js';
import {
  between,
  dot,
  lengthOf,
  meanPoint,
  minus,
  Plane,
  pointOf,
  type Vector,
  vectorOf,
} from '../sphere.js';
import { departures, type Edge, expand, RoadGraph, type SearchStep } from './graph.js';

/** A straight piece of road between two nodes, by their indexes. */
export interface RoadSegment {
  readonly from: number;
  readonly to: number;
  /** Traffic runs only from `from` to `to`. */
  readonly oneWay: boolean;
}

/** Part of a segment, in millimetres from its start. */
export type Stretch = readonly [fromMm: number, toMm: number];

/** The point of a road that is nearest to some other point. */
export interface Snap {
  readonly segment: number;
  readonly offsetMm: number;
  readonly point: Point;
  /** From the other point. */
  readonly gapMetres: number;
}

export interface RoadRoute {
  readonly points: readonly Point[];
  readonly metres: number;
}

export function millimetresBetween(a: Point, b: Point): number {
  return Math.max(1, Math.round(distanceMetres(a, b) * 1000));
}

export class RoadNetwork {
  readonly segments: readonly Edge[];
  private readonly vectors: readonly Vector[];
  private readonly plane: Plane;
  private readonly tree: Flatbush;
  private graph: RoadGraph | undefined;

  /** There must be at least one segment. */
  constructor(
    readonly nodes: readonly Point[],
    segments: readonly RoadSegment[],
  ) {
    this.segments = segments.map(({ from, to, oneWay }) => {
      return { from, to, oneWay, lengthMm: millimetresBetween(nodes[from] as Point, nodes[to] as Point) };
    });
    this.vectors = nodes.map(vectorOf);
    // No distance grows on this plane, so its boxes bound true distances anywhere on Earth.
    this.plane = new Plane(meanPoint(nodes));
    this.tree = new Flatbush(segments.length);
    for (const { from, to } of segments) {
      const [x1, y1] = this.plane.orthographic(this.vectors[from] as Vector);
      const [x2, y2] = this.plane.orthographic(this.vectors[to] as Vector);
      this.tree.add(Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2));
    }
    this.tree.finish();
  }

  /** The nearest point of any road. Of segments equally near, the first. */
  snap(point: Point): Snap {
    return this.snapTo(point, (segment) => [[0, (this.segments[segment] as Edge).lengthMm]]) as Snap;
  }

  /** The nearest point of the stretches that `stretchesOf` picks out; undefined if it picks none. */
  snapTo(point: Point, stretchesOf: (segment: number) => readonly Stretch[]): Snap | undefined {
    const vector = vectorOf(point);
    const [x, y] = this.plane.orthographic(vector);
    let best = { segment: -1, share: 0, gapMetres: Infinity };
    const consider = (segment: number): boolean => {
      for (const stretch of stretchesOf(segment)) {
        const { share, gapMetres } = this.project(vector, segment, stretch);
        const isBetter =
          gapMetres < best.gapMetres || (gapMetres === best.gapMetres && segment < best.segment);
        if (isBetter) best = { segment, share, gapMetres };
      }
      return false;
    };
    const [first] = this.tree.neighbors(x, y, 1, Infinity, (segment) => stretchesOf(segment).length > 0);
    if (first === undefined) return undefined;
    consider(first);
    const reach = best.gapMetres + SLACK_METRES;
    this.tree.search(x - reach, y - reach, x + reach, y + reach, consider);
    const offsetMm = Math.round(best.share * (this.segments[best.segment] as Edge).lengthMm);
    return {
      segment: best.segment,
      offsetMm,
      point: this.pointAlong(best.segment, offsetMm),
      gapMetres: best.gapMetres,
    };
  }

  pointAlong(segment: number, offsetMm: number): Point {
    const { from, to, lengthMm } = this.segments[segment] as Edge;
    return pointOf(between(this.vectors[from] as Vector, this.vectors[to] as Vector, offsetMm / lengthMm));
  }

  /** The shortest way between the roads nearest to two points; undefined if there is none. */
  route(from: Point, to: Point): RoadRoute | undefined {
    const [start, end] = [this.snap(from), this.snap(to)];
    const [first, last] = [this.segments[start.segment] as Edge, this.segments[end.segment] as Edge];
    const goal = this.nodes.length;
    const starts = departures(first, start.offsetMm);
    const aheadMm = end.offsetMm - start.offsetMm;
    if (first === last && (aheadMm >= 0 || !first.oneWay)) starts.push({ node: goal, mm: Math.abs(aheadMm) });
    const arrivals = departures({ ...last, from: last.to, to: last.from }, last.lengthMm - end.offsetMm);
    this.graph ??= new RoadGraph(goal, this.segments);
    const { forward } = this.graph;
    const onward = (step: SearchStep): SearchStep[] => {
      const arrival = arrivals.find(({ node }) => node === step.node);
      return arrival
        ? [...forward(step), { node: goal, mm: step.mm + arrival.mm, previous: step }]
        : forward(step);
    };
    for (const step of expand(starts, onward)) {
      if (step.node !== goal) continue;
      const points = [end.point];
      for (let at = step.previous; at; at = at.previous) points.push(this.nodes[at.node] as Point);
      return { points: [start.point, ...points.reverse()], metres: step.mm / 1000 };
    }
    return undefined;
  }

  private project(
    vector: Vector,
    segment: number,
    [fromMm, toMm]: Stretch,
  ): { share: number; gapMetres: number } {
    const { from, to, lengthMm } = this.segments[segment] as Edge;
    const [start, end] = [this.vectors[from] as Vector, this.vectors[to] as Vector];
    const along = minus(end, start);
    const free = dot(minus(vector, start), along) / dot(along, along) || 0;
    const share = Math.max(fromMm / lengthMm, Math.min(toMm / lengthMm, free));
    return { share, gapMetres: lengthOf(minus(vector, between(start, end, share))) * EARTH_RADIUS_METRES };
  }
}
