import type { Site } from '../site-index.js';
import { type Edge, expand } from './graph.js';
import type { NetworkVoronoi, RoadLink } from './network-voronoi.js';
import type { Stretch } from './road-network.js';

/** Snapping rounds to the millimetre, so a cell stops this far short of its border. */
const BORDER_MM = 2;

/** The roads on which some sites are the nearest by road, in their order and with no ties. */
export class RoadCell {
  /** By segment, in order along it. */
  readonly stretches = new Map<number, Stretch[]>();
  private readonly degrees = new Map<number, number>();
  private borders = 0;
  private totalMm = 0;

  constructor(
    private readonly diagram: NetworkVoronoi,
    sites: readonly Site[],
  ) {
    const links = [...diagram.linksOf(sites[0] as Site)].filter((link) => link.segment !== undefined);
    const ends = new Set(links.flatMap(({ from, to }) => [from, to]));
    // The nearest site outside the list always has a cell that touches the cell of one in it.
    const rivals = sites
      .flatMap((site) => diagram.neighboursOf(site))
      .filter((site) => !sites.includes(site));
    const tables = [...sites.map((site) => [site]), rivals].map((goals) => this.distancesTo(goals, ends));
    const distancesAt = (node: number): number[] => tables.map((table) => table.get(node) ?? Infinity);
    for (const link of links) this.addLink(link, distancesAt(link.from), distancesAt(link.to));
    for (const stretches of this.stretches.values()) stretches.sort((a, b) => a[0] - b[0]);
  }

  get lengthMetres(): number {
    return this.totalMm / 1000;
  }

  /**
   * The weighted density `2Σw / (n(n−1))` of Jane et al. (2008), in metres. Σw is the length of the cell's roads,
   * and n counts junctions, dead ends and border points, not the bends of a road.
   */
  get density(): number {
    const vertices = Math.max(
      2,
      this.borders + [...this.degrees.values()].filter((count) => count !== 2).length,
    );
    return (2 * this.lengthMetres) / (vertices * (vertices - 1));
  }

  readonly inside = (segment: number): readonly Stretch[] => this.stretches.get(segment) ?? [];

  readonly outside = (segment: number): readonly Stretch[] => {
    const { lengthMm } = this.diagram.roads.segments[segment] as Edge;
    const gaps: Stretch[] = [];
    let doneMm = 0;
    for (const [fromMm, toMm] of this.inside(segment)) {
      if (fromMm > doneMm) gaps.push([doneMm, fromMm]);
      doneMm = toMm;
    }
    if (doneMm < lengthMm) gaps.push([doneMm, lengthMm]);
    return gaps;
  };

  private distancesTo(goals: readonly Site[], nodes: ReadonlySet<number>): Map<number, number> {
    const distances = new Map<number, number>();
    const starts = goals.map((site) => ({ node: this.diagram.nodeOf(site), mm: 0 }));
    for (const { node, mm } of expand(starts, this.diagram.graph.backward)) {
      if (nodes.has(node)) distances.set(node, mm);
      if (distances.size === nodes.size) break;
    }
    return distances;
  }

  /** `start` and `end` hold the distances from the link's ends to each site, and last to the nearest rival. */
  private addLink(link: RoadLink, start: readonly number[], end: readonly number[]): void {
    const { lengthMm, oneWay } = link;
    const [hasStart, hasEnd] = [firstBreak(start) < 0, firstBreak(end) < 0];
    if (hasEnd && (hasStart || oneWay)) this.addStretch(link, hasStart ? 0 : BORDER_MM, lengthMm);
    else if (hasStart && !oneWay) this.addStretch(link, 0, reachMm(lengthMm, start, end));
    else if (hasEnd) this.addStretch(link, lengthMm - reachMm(lengthMm, end, start), lengthMm);
  }

  private addStretch(
    { from, to, segment = 0, startMm, lengthMm }: RoadLink,
    fromMm: number,
    toMm: number,
  ): void {
    if (fromMm >= toMm) return;
    const stretches = this.stretches.get(segment) ?? [];
    stretches.push([startMm + fromMm, startMm + toMm]);
    this.stretches.set(segment, stretches);
    this.totalMm += toMm - fromMm;
    for (const node of [fromMm === 0 ? from : undefined, toMm === lengthMm ? to : undefined]) {
      if (node === undefined) this.borders++;
      else this.degrees.set(node, (this.degrees.get(node) ?? 0) + 1);
    }
  }
}

/** The first distance that is not less than the next, or -1 if they rise throughout. */
function firstBreak(distances: readonly number[]): number {
  return distances.findIndex((mm, at) => at + 1 < distances.length && mm >= (distances[at + 1] as number));
}

/** How far from its near end a two-way link keeps the order: until the far end is a shorter way to the next. */
function reachMm(lengthMm: number, near: readonly number[], far: readonly number[]): number {
  let reach = lengthMm;
  for (let at = 0; at + 1 < near.length; at++) {
    const next = far[at + 1] as number;
    if ((far[at] as number) >= next) reach = Math.min(reach, (lengthMm + next - (near[at] as number)) / 2);
  }
  return Math.floor(reach) - BORDER_MM;
}
