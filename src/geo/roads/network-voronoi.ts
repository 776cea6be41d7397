import type { Point } from '../../model/place.js';
import { byId, type Place } from '../places.js';
import type { Site } from '../site-index.js';
import { departures, type Edge, expand, RoadGraph, type SearchStep } from './graph.js';
import { millimetresBetween, type RoadNetwork } from './road-network.js';

/** A segment, or a piece of one between the points where places join it, or the leg from there to a place. */
export interface RoadLink extends Edge {
  /** Undefined for a leg. */
  readonly segment: number | undefined;
  readonly startMm: number;
}

const NO_SITE = -1;

/**
 * The network Voronoi diagram: each node belongs to the cell of the place that is nearest by road. The asker and
 * each place snap to the nearest point of any road. A distance by road is the shortest way between those points,
 * plus the straight leg from the road to the place. Places that cannot be reached are left out.
 */
export class NetworkVoronoi {
  readonly graph: RoadGraph<RoadLink>;
  /** The links of each segment, in order. */
  private readonly pieces: RoadLink[][];
  private readonly firstSiteNode: number;
  private readonly owners: Int32Array;
  private readonly ownerMm: Float64Array;
  private readonly cells: number[][];

  constructor(
    readonly roads: RoadNetwork,
    readonly sites: readonly Site[],
  ) {
    this.firstSiteNode = roads.nodes.length;
    this.pieces = roads.segments.map((edge, segment) => [linkOf(edge, segment, 0)]);
    this.graph = this.joinSites();
    this.owners = new Int32Array(this.graph.nodeCount).fill(NO_SITE);
    this.ownerMm = new Float64Array(this.graph.nodeCount);
    this.cells = sites.map(() => []);

    const ranked = sites.toSorted((a, b) => byId(a.places[0] as Place, b.places[0] as Place));
    const starts = ranked.map((site, rank) => ({ node: this.nodeOf(site), mm: 0, rank }));
    for (const { node, mm, rank = 0 } of expand(starts, this.graph.backward)) {
      const { index } = ranked[rank] as Site;
      this.owners[node] = index;
      this.ownerMm[node] = mm;
      this.cells[index]?.push(node);
    }
  }

  nodeOf(site: Site): number {
    return this.firstSiteNode + site.index;
  }

  siteAt(node: number): Site | undefined {
    return node < this.firstSiteNode ? undefined : this.sites[node - this.firstSiteNode];
  }

  /** Undefined if no place can be reached from the node. */
  ownerOf(node: number): Site | undefined {
    const index = this.owners[node] ?? NO_SITE;
    return index === NO_SITE ? undefined : this.sites[index];
  }

  mmToOwner(node: number): number {
    return this.ownerMm[node] ?? 0;
  }

  /** Every link with an end in the site's cell. */
  linksOf(site: Site): Set<RoadLink> {
    return new Set(this.cells[site.index]?.flatMap((node) => this.graph.edgesAt(node)));
  }

  /** The sites whose cells touch this one's. */
  neighboursOf(site: Site): Site[] {
    const owners = [...this.linksOf(site)].flatMap(({ from, to }) => [this.ownerOf(from), this.ownerOf(to)]);
    return [...new Set(owners)].filter((owner): owner is Site => owner !== undefined && owner !== site);
  }

  /** The first steps of a trip from the road nearest to the point. */
  departuresFrom(point: Point): SearchStep[] {
    const { segment, offsetMm } = this.roads.snap(point);
    const link = this.pieces[segment]?.findLast(({ startMm }) => startMm <= offsetMm) as RoadLink;
    return departures(link, offsetMm - link.startMm);
  }

  private joinSites(): RoadGraph<RoadLink> {
    let nodeCount = this.firstSiteNode + this.sites.length;
    const snaps = this.sites.map((site) => ({ site, ...this.roads.snap(site) }));
    // In order along each segment, so that it is always the last piece that has to be cut.
    snaps.sort((a, b) => a.offsetMm - b.offsetMm);
    const legs = snaps.map(({ site, segment, offsetMm, point }) => {
      const pieces = this.pieces[segment] as RoadLink[];
      const last = pieces.at(-1) as RoadLink;
      const beforeMm = offsetMm - last.startMm;
      let joint = beforeMm === 0 ? last.from : last.to;
      if (beforeMm > 0 && beforeMm < last.lengthMm) {
        joint = nodeCount++;
        const rest = { ...last, from: joint, lengthMm: last.lengthMm - beforeMm, startMm: offsetMm };
        pieces.splice(-1, 1, { ...last, to: joint, lengthMm: beforeMm }, rest);
      }
      const leg = {
        from: joint,
        to: this.nodeOf(site),
        lengthMm: millimetresBetween(point, site),
        oneWay: true,
      };
      return linkOf(leg, undefined, 0);
    });
    return new RoadGraph(nodeCount, [...this.pieces.flat(), ...legs]);
  }
}

function linkOf(
  { from, to, lengthMm, oneWay }: Edge,
  segment: number | undefined,
  startMm: number,
): RoadLink {
  return { from, to, lengthMm, oneWay, segment, startMm };
}
