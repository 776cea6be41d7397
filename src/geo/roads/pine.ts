import type { Point } from '../../model/place.js';
import { Memo } from '../memo.js';
import { nearestFirst } from '../places.js';
import { foundAt, type Site, type SiteMatch } from '../site-index.js';
import { expand, type SearchStep } from './graph.js';
import type { NetworkVoronoi } from './network-voronoi.js';

const MAX_CACHED_BORDER_NODES = 100_000;

/**
 * Progressive incremental network expansion (Safar 2005, as used by Jane et al. 2008). A search crosses a
 * whole cell in one step, by the distances from each of its border nodes to its generator and to its other
 * borders. Those are worked out when a search first enters there, and kept.
 */
export class Pine {
  private readonly crossings = new Memo<readonly SearchStep[]>(MAX_CACHED_BORDER_NODES);

  constructor(private readonly diagram: NetworkVoronoi) {}

  /** The `k` places nearest by road, of those that can be reached. */
  nearest(at: Point, k: number): SiteMatch[] {
    const starts = this.diagram.departuresFrom(at);
    const found: SiteMatch[] = [];
    // The nearest place is the generator of a cell that the trip starts in, which needs no search.
    for (const [site, mm] of k === 1 ? this.generatorsOf(starts) : this.sitesFrom(starts)) {
      if (k > 1 && mm / 1000 > (found[k - 1]?.metres ?? Infinity)) break;
      found.push(...foundAt(site, mm / 1000, k));
    }
    return found.sort(nearestFirst).slice(0, k);
  }

  /** By road, from one place to another; undefined if there is no way. */
  metresBetween(from: Site, to: Site): number | undefined {
    const [leg] = this.diagram.graph.edgesAt(this.diagram.nodeOf(from));
    for (const [site, mm] of this.sitesFrom(leg ? [{ node: leg.from, mm: leg.lengthMm }] : [])) {
      if (site === to) return mm / 1000;
    }
    return undefined;
  }

  private *generatorsOf(starts: readonly SearchStep[]): Generator<[Site, number]> {
    for (const { node, mm } of starts) {
      const site = this.diagram.ownerOf(node);
      if (site) yield [site, mm + this.diagram.mmToOwner(node)];
    }
  }

  private *sitesFrom(starts: readonly SearchStep[]): Generator<[Site, number]> {
    const onward = ({ node, mm }: SearchStep): SearchStep[] =>
      this.crossings
        .get(String(node), () => this.crossingsFrom(node))
        .map((crossing) => ({ node: crossing.node, mm: mm + crossing.mm }));
    for (const { node, mm } of expand(starts, onward)) {
      const site = this.diagram.siteAt(node);
      if (site) yield [site, mm];
    }
  }

  /** The distances from a node, within its cell, to the generator and to the first node past each border. */
  private crossingsFrom(start: number): SearchStep[] {
    const { diagram } = this;
    const owner = diagram.ownerOf(start);
    if (!owner) return [];
    const isInside = (node: number): boolean => diagram.ownerOf(node) === owner;
    const steps = expand([{ node: start, mm: 0 }], (step) =>
      isInside(step.node) ? diagram.graph.forward(step) : [],
    );
    return [...steps]
      .filter(({ node }) => !isInside(node) || node === diagram.nodeOf(owner))
      .map(({ node, mm }) => ({ node, mm }));
  }
}
