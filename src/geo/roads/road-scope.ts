import type { Point } from '../../model/place.js';
import {
  type Approach,
  DISC_BYTES,
  type Disc,
  MAX_APPROACHES,
  MAX_DISCS,
  type RoadScope,
  scopeBytes,
} from '../../model/scope.js';
import { distanceMetres, EARTH_RADIUS_METRES, SLACK_METRES } from '../distance.js';
import { Memo } from '../memo.js';
import { scopeContains } from '../scope-geometry.js';
import type { Site, SiteMatch } from '../site-index.js';
import { lengthOf, minus, vectorOf } from '../sphere.js';
import { cachingEfficiency, type ScopeScheme } from '../valid-scope.js';
import type { NetworkVoronoi } from './network-voronoi.js';
import type { Pine } from './pine.js';
import { RoadCell } from './road-cell.js';

/** Longer lists get no scope: each place costs a search, and their order seldom lasts more than a few steps. */
const MAX_SCOPED_PLACES = 10;
const MAX_CACHED_CELLS = 1000;
const SAMPLES_PER_CELL = 200;
const MAX_RADIUS_METRES = 100_000;

/**
 * Makes the valid scopes of searches by road. A client has no road map, so a scope is a set of discs in which every
 * point snaps to a road of the cell. For k places, the cell is where their order holds too. A scope also carries
 * what the `pine-crp` policy needs: the cell's density, and the place of each neighbouring cell with its distance.
 */
export class RoadScopes {
  private readonly cells = new Memo<{ readonly cell: RoadCell; readonly scope: RoadScope }>(MAX_CACHED_CELLS);

  constructor(
    private readonly diagram: NetworkVoronoi,
    private readonly pine: Pine,
    private readonly scheme: ScopeScheme,
  ) {}

  /** Where `found`, the answer at the point `at`, is the answer. */
  of(found: readonly SiteMatch[], at: Point, dataBytes: number): RoadScope | undefined {
    if (found.length > MAX_SCOPED_PLACES) return undefined;
    const sites = [...new Set(found.map(({ site }) => site))];
    // Places of two sites are mixed only where the sites tie, and that answer holds in no area.
    const unmixed = sites.flatMap((site) => site.places.slice(0, found.length));
    if (found.some(({ place }, rank) => place !== unmixed[rank])) return undefined;

    const { cell, scope } = this.cells.get(`${dataBytes}:${sites.map((site) => site.index)}`, () => {
      const cell = new RoadCell(this.diagram, sites);
      const approaches = this.approachesTo(sites[0] as Site);
      const bare: RoadScope = { kind: 'road', discs: [], density: cell.density, approaches };
      return { cell, scope: { ...bare, discs: this.cover(cell, dataBytes + scopeBytes(bare)) } };
    });
    // The asker may be off the road, or on a part that no disc covers.
    const own = scopeContains(scope, at) ? undefined : this.discAround(at, cell);
    if (own) return { ...scope, discs: [...scope.discs, own] };
    return scope.discs.length > 0 ? scope : undefined;
  }

  /**
   * `radius = (distance to other roads − distance to the cell's roads) / 2`, since moving by r brings other roads
   * at most r nearer, and takes the cell's own at most r away.
   */
  private discAround(centre: Point, cell: RoadCell): Disc | undefined {
    const { roads } = this.diagram;
    const ownMetres = roads.snapTo(centre, cell.inside)?.gapMetres ?? Infinity;
    const otherMetres = roads.snapTo(centre, cell.outside)?.gapMetres ?? Infinity;
    const radiusMetres = Math.min(MAX_RADIUS_METRES, (otherMetres - ownMetres) / 2 - SLACK_METRES);
    return radiusMetres > 0 ? { centre, radiusMetres } : undefined;
  }

  /** Greedily, the discs that cover the most road: one for AC, all for PE, for CEB while efficiency rises. */
  private cover(cell: RoadCell, dataBytes: number): Disc[] {
    const samples = this.samplesOf(cell);
    const vectors = samples.map(vectorOf);
    const candidates = samples.flatMap((sample) => {
      const disc = this.discAround(sample, cell);
      if (!disc) return [];
      const [centre, reach] = [vectorOf(sample), disc.radiusMetres / EARTH_RADIUS_METRES];
      return [{ disc, adds: vectors.filter((vector) => lengthOf(minus(vector, centre)) <= reach) }];
    });
    const discs: Disc[] = [];
    let covered = 0;
    const efficiencyOf = (count: number, discCount: number): number =>
      cachingEfficiency(count / samples.length, discCount * DISC_BYTES, dataBytes);
    while (candidates.length > 0 && discs.length < (this.scheme === 'ac' ? 1 : MAX_DISCS - 1)) {
      const { disc, adds } = candidates.reduce((best, next) =>
        next.adds.length > best.adds.length ? next : best,
      );
      const pays =
        efficiencyOf(covered + adds.length, discs.length + 1) > efficiencyOf(covered, discs.length);
      if (adds.length === 0 || (this.scheme === 'ceb' && !pays)) break;
      discs.push(disc);
      covered += adds.length;
      const added = new Set(adds);
      for (const candidate of candidates)
        candidate.adds = candidate.adds.filter((vector) => !added.has(vector));
    }
    return discs;
  }

  /** Points at even steps along the cell's roads. */
  private samplesOf(cell: RoadCell): Point[] {
    const stepMm = Math.max(1000, (cell.lengthMetres * 1000) / SAMPLES_PER_CELL);
    const samples: Point[] = [];
    let aheadMm = stepMm / 2;
    for (const [segment, stretches] of cell.stretches) {
      for (const [fromMm, toMm] of stretches) {
        for (; fromMm + aheadMm <= toMm; aheadMm += stepMm) {
          samples.push(this.diagram.roads.pointAlong(segment, fromMm + aheadMm));
        }
        aheadMm -= toMm - fromMm;
      }
    }
    return samples;
  }

  private approachesTo(site: Site): Approach[] {
    return this.diagram
      .neighboursOf(site)
      .sort((a, b) => distanceMetres(site, a) - distanceMetres(site, b))
      .slice(0, MAX_APPROACHES)
      .flatMap((neighbour) => {
        const metres = this.pine.metresBetween(neighbour, site);
        return metres === undefined ? [] : [{ from: { lat: neighbour.lat, lon: neighbour.lon }, metres }];
      });
  }
}
