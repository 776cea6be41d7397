import { around } from 'geokdbush';
import KDBush from 'kdbush';
import type { Point } from '../model/place.js';
import { distanceMetres, EARTH_RADIUS_METRES, SLACK_METRES, samePoint } from './distance.js';
import { byId, nearestFirst, type Place, type RankedPlace } from './places.js';

/** The places at one position, such as the shops of a mall. No bisector parts them, so they share a cell. */
export interface Site<P extends Place = Place> extends Point {
  readonly index: number;
  /** By id. */
  readonly places: readonly P[];
}

export interface SiteMatch<P extends Place = Place> extends RankedPlace<P> {
  readonly site: Site<P>;
}

/** The places of a site that can be among the `k` nearest, all at one distance. */
export function foundAt<P extends Place>(site: Site<P>, metres: number, k: number): SiteMatch<P>[] {
  return site.places.slice(0, k).map((place) => ({ place, metres, site }));
}

const SITES_PER_LEAF = 16;

/** A k-d tree of places, searched by great-circle distance. */
export class SiteIndex<P extends Place = Place> {
  readonly sites: readonly Site<P>[];
  private readonly tree: KDBush;

  constructor(places: readonly P[]) {
    const sites: (Site<P> & { places: P[] })[] = [];
    for (const place of places.toSorted((a, b) => a.lat - b.lat || a.lon - b.lon || byId(a, b))) {
      const last = sites.at(-1);
      if (last && samePoint(last, place)) last.places.push(place);
      else sites.push({ index: sites.length, lat: place.lat, lon: place.lon, places: [place] });
    }
    this.sites = sites;
    this.tree = new KDBush(sites.length, SITES_PER_LEAF);
    for (const { lat, lon } of sites) this.tree.add(lon, lat);
    this.tree.finish();
  }

  /** At most `k` places, none past the radius, nearest first. */
  search(at: Point, k: number, radiusMetres = Infinity): SiteMatch<P>[] {
    // The tree rounds and breaks ties in its own way, so it only says how far to look.
    const last = k === Infinity ? undefined : this.nearestSites(at, k, radiusMetres)[k - 1];
    const reachMetres = last ? distanceMetres(at, last) : radiusMetres;
    return this.nearestSites(at, Infinity, reachMetres)
      .flatMap((site) => foundAt(site, distanceMetres(at, site), k))
      .filter(({ metres }) => metres <= radiusMetres)
      .sort(nearestFirst)
      .slice(0, k);
  }

  /** May include sites just past the radius, and never misses one within it. */
  nearestSites(
    at: Point,
    count: number,
    radiusMetres: number,
    accepts?: (index: number) => boolean,
  ): Site<P>[] {
    const isEverywhere = radiusMetres > 3 * EARTH_RADIUS_METRES;
    const kilometres = isEverywhere ? undefined : (radiusMetres + SLACK_METRES) / 1000;
    // The library's Earth is a little smaller than ours, which errs on the side of finding more.
    return around(this.tree, at.lon, at.lat, count, kilometres, accepts).map(
      (index) => this.sites[index] as Site<P>,
    );
  }
}
