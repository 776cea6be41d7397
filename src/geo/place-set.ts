import { measureBytes } from '../model/answer.js';
import type { PlacePart, Point } from '../model/place.js';
import type { Scope } from '../model/scope.js';
import { distanceMetres } from './distance.js';
import { Memo } from './memo.js';
import { clearanceMetres, type Outline, outlineContains } from './outline.js';
import { byId, type Place, placeToQuads } from './places.js';
import { NetworkVoronoi } from './roads/network-voronoi.js';
import { Pine } from './roads/pine.js';
import type { RoadNetwork } from './roads/road-network.js';
import { RoadScopes } from './roads/road-scope.js';
import { scopeContains } from './scope-geometry.js';
import { serviceAreaOf, squareAround } from './service-area.js';
import { SiteIndex, type SiteMatch } from './site-index.js';
import { type ScopeScheme, scopeOfCell } from './valid-scope.js';
import { voronoiCell } from './voronoi.js';

export interface ScopeOptions {
  /** `ceb` unless given. */
  readonly scheme?: ScopeScheme;
  /** CEB's data size D, in place of each answer's measured size. */
  readonly dataBytes?: number;
  /** The corners of a convex area to which cells are cut; a box around the places unless given. */
  readonly serviceArea?: readonly Point[];
}

export interface PlaceResult {
  readonly places: readonly Place[];
  readonly scope?: Scope;
}

const MAX_CACHED_CELLS = 10_000;
/** A cell has six neighbours on average, so a frame that reaches past this many seldom cuts it. */
const FRAME_NEIGHBOURS = 8;

/** Searches the places of one kind, and says where each result holds. The road tables are built at first use. */
export class PlaceSet {
  private readonly index: SiteIndex;
  private readonly serviceArea: Extract<Scope, { kind: 'polygon' }> | undefined;
  private readonly zones: readonly Place[];
  private readonly cells = new Memo<Scope | undefined>(MAX_CACHED_CELLS);
  private byRoad: { readonly pine: Pine; readonly scopes: RoadScopes } | undefined;

  constructor(
    readonly places: readonly Place[],
    private readonly options: ScopeOptions & { readonly roads?: RoadNetwork } = {},
  ) {
    this.index = new SiteIndex(places);
    this.zones = places.filter((place) => place.outline).sort(byId);
    const corners = options.serviceArea ?? serviceAreaOf(places);
    this.serviceArea = corners && { kind: 'polygon', corners };
  }

  /** Undefined for a search by road where there are no roads. */
  find(part: Exclude<PlacePart, { kind: 'in' }>): PlaceResult | undefined {
    if (part.kind === 'at') return this.zones.length > 0 ? this.zonesAt(part.at) : this.nearest(part.at, 1);
    if (part.kind === 'nearest') {
      return part.by === 'road' ? this.nearestByRoad(part.at, part.k) : this.nearest(part.at, part.k);
    }
    return { places: placesIn(this.index.search(part.at, part.k ?? Infinity, part.radiusMetres)) };
  }

  private nearest(at: Point, k: number): PlaceResult {
    const found = this.index.search(at, k);
    const places = placesIn(found);
    if (found.length === 0) return { places };
    const scopeIn = (frame: readonly Point[]): Scope | undefined =>
      scopeOfCell(voronoiCell(this.index, found, frame), this.scheme, this.dataBytesOf(places));
    const area = this.serviceArea;
    if (area && scopeContains(area, at)) {
      const key = found.map(({ site }) => site.index).sort();
      return { places, scope: this.cells.get(key.join(), () => scopeIn(area.corners)) };
    }
    const far = this.index.nearestSites(at, k + FRAME_NEIGHBOURS, Infinity).at(-1) ?? at;
    return { places, scope: scopeIn(squareAround(at, 2 * distanceMetres(at, far))) };
  }

  private nearestByRoad(at: Point, k: number): PlaceResult | undefined {
    const { roads } = this.options;
    if (!roads) return undefined;
    if (!this.byRoad) {
      const diagram = new NetworkVoronoi(roads, this.index.sites);
      const pine = new Pine(diagram);
      this.byRoad = { pine, scopes: new RoadScopes(diagram, pine, this.scheme) };
    }
    const found = this.byRoad.pine.nearest(at, k);
    const places = placesIn(found);
    const scope = found.length === k ? this.byRoad.scopes.of(found, at, this.dataBytesOf(places)) : undefined;
    return { places, scope };
  }

  private zonesAt(at: Point): PlaceResult {
    const outlineOf = (zone: Place): Outline => zone.outline ?? [];
    const places = this.zones.filter((zone) => outlineContains(outlineOf(zone), at));
    const radiusMetres = clearanceMetres(this.zones.map(outlineOf), at);
    return { places, scope: radiusMetres > 0 ? { kind: 'circle', centre: at, radiusMetres } : undefined };
  }

  private get scheme(): ScopeScheme {
    return this.options.scheme ?? 'ceb';
  }

  private dataBytesOf(places: readonly Place[]): number {
    return this.options.dataBytes ?? measureBytes(places.flatMap(placeToQuads));
  }
}

function placesIn(found: readonly SiteMatch[]): Place[] {
  return found.map(({ place }) => place);
}
