import seedrandom from 'seedrandom';
import type { Random } from '../../geo/movement/movement.js';

export type { Random };

/** A stream for each purpose, so that adding an agent or an outage leaves every other draw as it was. */
export function randomFor(seed: string, ...purpose: readonly string[]): Random {
  return seedrandom.alea(JSON.stringify([seed, ...purpose]));
}

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const order = [...items];
  for (let last = order.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [order[last], order[other]] = [order[other] as T, order[last] as T];
  }
  return order;
}

/** Draws an index with a chance in proportion to its weight. */
export function weighted(weights: readonly number[]): (random: Random) => number {
  let total = 0;
  const sums = weights.map((weight) => {
    total += weight;
    return total;
  });
  return (random) => {
    const target = random() * total;
    let low = 0;
    let high = sums.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((sums[middle] as number) > target) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

/** Draws a rank from 0, with a chance in proportion to 1 / (rank + 1) ^ skew. */
export function zipf(count: number, skew: number): (random: Random) => number {
  return weighted(Array.from({ length: count }, (_, rank) => (rank + 1) ** -skew));
}
