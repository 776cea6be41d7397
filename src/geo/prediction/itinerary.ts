import type { Point } from '../../model/place.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { EARTH_RADIUS_METRES } from '../distance.js';
import { dot, type Vector, vectorOf } from '../sphere.js';
import { MarkovChain, type Prediction } from './markov.js';

export const MAX_STOPS = 512;
const TRAIL_STOPS = 2;
export const DEFAULTS = { markovOrder: 2, placeRadiusMetres: 150 };

/** A place of the Markov model: the ground around a point where the owner once asked for something. */
export interface Stop {
  readonly id: number;
  readonly at: Point;
  readonly vector: Vector;
}

/** Turns positions into a sequence of places, and predicts the next. */
export class Itinerary {
  /** The place before the present one, and the present one. The array is replaced at each arrival. */
  trail: readonly Stop[] = [];
  next: (Prediction & { readonly stop: Stop }) | undefined;
  private readonly stops = new BoundedMap<number, Stop>(MAX_STOPS);
  private readonly chain: MarkovChain;
  private readonly leastCosine: number;
  private made = 0;

  constructor(settings: Readonly<Record<string, number>> = {}) {
    const { markovOrder, placeRadiusMetres } = { ...DEFAULTS, ...settings };
    this.chain = new MarkovChain(markovOrder);
    this.leastCosine = Math.cos(placeRadiusMetres / EARTH_RADIUS_METRES);
  }

  /** The owner is here, which counts as a visit only if it is a place already. */
  pass(at: Point): void {
    const stop = this.find(vectorOf(at));
    if (stop) this.arrive(stop);
  }

  /** The owner asks for something here, which makes it a place. */
  stopAt(at: Point): Stop {
    const vector = vectorOf(at);
    const stop = this.find(vector) ?? { id: this.made++, at, vector };
    this.arrive(stop);
    return stop;
  }

  covers(stop: Stop, at: Point): boolean {
    return dot(stop.vector, vectorOf(at)) >= this.leastCosine;
  }

  private find(vector: Vector): Stop | undefined {
    // Staying with the present place while in its reach keeps a noisy fix from hopping between two.
    const present = this.trail.at(-1);
    if (present && dot(present.vector, vector) >= this.leastCosine) return present;
    let nearest: Stop | undefined;
    let nearestCosine = this.leastCosine;
    for (const stop of this.stops.values()) {
      const cosine = dot(stop.vector, vector);
      if (cosine >= nearestCosine) [nearest, nearestCosine] = [stop, cosine];
    }
    return nearest;
  }

  private arrive(stop: Stop): void {
    if (stop === this.trail.at(-1)) return;
    this.stops.set(stop.id, stop);
    this.chain.observe(idsOf(this.trail), stop.id);
    this.trail = [...this.trail, stop].slice(-TRAIL_STOPS);
    const prediction = this.chain.predict(idsOf(this.trail));
    const expected = prediction && this.stops.get(prediction.place);
    this.next = expected && { ...prediction, stop: expected };
  }
}

function idsOf(stops: readonly Stop[]): number[] {
  return stops.map(({ id }) => id);
}
