import { bicluster, countResources, MIN_ROWS } from '../../../geo/prediction/bicluster.js';
import { Itinerary, MAX_STOPS, type Stop } from '../../../geo/prediction/itinerary.js';
import type { Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import type { StoredHistoryRecord } from '../../../store/store.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { RankedGuess } from './guesser.js';

const TRIPS_PER_PLACE = 32;
const RESOURCES_PER_VISIT = 8;
/** The previous, the present and the next place. */
const TRIP_PLACES = 3;
/** Nothing is suggested that is less likely than this to be asked for. */
const MIN_CHANCE = 0.2;

/** What was asked during one stay, by key. A question about "here" is kept as asked at the place's own point. */
interface Visit {
  readonly stop: Stop;
  readonly asked: Map<string, Query>;
  /** Whether any of it was asked in a private activity. */
  private: boolean;
}

/** The visits that led up to one, which is the last. */
type Trip = readonly Visit[];

/**
 * DMBCRP's prefetching (Chavan, Sane and Kekre): a Markov chain names the next place, and a bicluster of the past
 * trips that came the same way names what will be asked for there. A place is the ground within `placeRadiusMetres`
 * of where the owner once asked for something. The chain looks at the last two places, or at the last one if that
 * pair is new.
 */
export class NextPlace {
  private readonly itinerary: Itinerary;
  private readonly tripsTo = new BoundedMap<Stop, Trip[]>(MAX_STOPS);
  private trip: Trip = [];
  private suggestions: RankedGuess[] | undefined;

  constructor(settings?: Readonly<Record<string, number>>) {
    this.itinerary = new Itinerary(settings);
  }

  moved(at: Point): void {
    this.itinerary.pass(at);
    this.follow();
  }

  learn({ query, location, private: isPrivate }: StoredHistoryRecord): void {
    if (!location) return;
    const stop = this.itinerary.stopAt(location);
    this.follow();
    const visit = this.trip.at(-1) as Visit;
    const { asked } = visit;
    visit.private ||= isPrivate;
    const { place } = query;
    const isAboutHere = place !== null && place.kind !== 'in' && this.itinerary.covers(stop, place.at);
    const resource = isAboutHere ? query.withPlace({ ...place, at: stop.at }) : query;
    if (asked.size < RESOURCES_PER_VISIT) asked.set(resource.key, resource);
  }

  /** Likeliest first. The same array until the owner reaches another place. */
  suggest(): RankedGuess[] {
    this.suggestions ??= this.predict();
    return this.suggestions;
  }

  private follow(): void {
    const stop = this.itinerary.trail.at(-1);
    if (!stop || stop === this.trip.at(-1)?.stop) return;
    this.trip = [...this.trip, { stop, asked: new Map(), private: false }].slice(-TRIP_PLACES);
    this.tripsTo.set(stop, [...(this.tripsTo.get(stop) ?? []), this.trip].slice(-TRIPS_PER_PLACE));
    this.suggestions = undefined;
  }

  private predict(): RankedGuess[] {
    const { next } = this.itinerary;
    if (!next) return [];
    const trips = this.tripsLike(next.stop, next.order);
    const last = (trips[0]?.length ?? 1) - 1;
    const matrix = trips.map((trip) => trip.map(({ asked }) => [...asked.keys()]));
    const { rows } = bicluster(matrix, last);
    const queries = new Map(trips.flatMap((trip) => [...(trip[last] as Visit).asked]));
    // A query is rewritten to the place's own point, so its key no longer tells that it was private.
    const isPrivate = trips.some((trip) => trip[last]?.private);
    const { lat, lon } = next.stop.at;
    return countResources(rows, last).flatMap(([key, count]): RankedGuess[] => {
      const chance = (next.chance * count) / rows.length;
      if (count < MIN_ROWS || chance < MIN_CHANCE) return [];
      const text =
        `the next place is ${Math.round(100 * next.chance)}% likely to be ${lat.toFixed(4)}, ${lon.toFixed(4)}, ` +
        `where this was asked on ${count} of ${rows.length} like trips`;
      return [
        {
          query: queries.get(key) as Query,
          priority: 1 + 9 * chance,
          reason: { kind: 'places', text },
          private: isPrivate,
        },
      ];
    });
  }

  /** Past trips to `stop` through the places just passed, or through fewer of them if those trips are too few. */
  private tripsLike(stop: Stop, order: number): Trip[] {
    for (let before = order; before >= 0; before--) {
      const way = [...this.trip.slice(this.trip.length - before).map((visit) => visit.stop), stop];
      const trips = (this.tripsTo.get(stop) ?? [])
        .map((trip) => trip.slice(-way.length))
        .filter((trip) => way.every((step, index) => trip[index]?.stop === step));
      if (trips.length >= MIN_ROWS) return trips;
    }
    return [];
  }
}
