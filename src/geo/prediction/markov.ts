import { BoundedMap } from '../../util/bounded-map.js';

const MAX_STATES = 4096;
const MAX_SUCCESSORS = 16;

export interface Prediction {
  readonly place: number;
  /** The share of past departures from this state that went there. */
  readonly chance: number;
  /** How many of the last places the state was made of. */
  readonly order: number;
}

/** Counts which place followed each run of up to `order` places (Chavan, Sane and Kekre). */
export class MarkovChain {
  private readonly states = new BoundedMap<string, BoundedMap<number, number>>(MAX_STATES);

  constructor(private readonly order: number) {}

  /** `trail` is the places before `next`, oldest first. */
  observe(trail: readonly number[], next: number): void {
    for (let order = Math.min(this.order, trail.length); order > 0; order--) {
      const key = trail.slice(-order).join();
      const counts = this.states.get(key) ?? new BoundedMap<number, number>(MAX_SUCCESSORS);
      this.states.set(key, counts.set(next, (counts.get(next) ?? 0) + 1));
    }
  }

  /** One row of the transition matrix, as counts. */
  countsAfter(state: readonly number[]): ReadonlyMap<number, number> | undefined {
    return this.states.get(state.join());
  }

  /** From the longest state that has been seen before. Of equal counts, the one seen last wins. */
  predict(trail: readonly number[]): Prediction | undefined {
    for (let order = Math.min(this.order, trail.length); order > 0; order--) {
      const counts = this.countsAfter(trail.slice(-order));
      if (!counts) continue;
      let [place, most, total] = [0, 0, 0];
      for (const [next, count] of counts) {
        if (count >= most) [place, most] = [next, count];
        total += count;
      }
      return { place, chance: most / total, order };
    }
    return undefined;
  }
}
