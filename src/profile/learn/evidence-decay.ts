import type { Sighting } from './sighting.js';

/** By default evidence halves while the owner is seen on this many days: in two weeks, if they ask daily. */
const HALF_LIFE_SEEN_DAYS = 14;
const MAX_HALF_LIFE_DAYS = 120;
/** A habit is over once it has been missed this many times, at the rate it used to have. */
const MISSES_TO_FORGET = 6;
/** Less evidence than this, counted in fresh days, is nothing. */
const MIN_EVIDENCE = 0.75;
const MIN_CONFIDENCE = 0.1;

/** The distinct days of some sightings, in order. */
export function daysOf(sightings: readonly Pick<Sighting, 'day'>[]): number[] {
  return [...new Set(sightings.map(({ day }) => day))].sort((a, b) => a - b);
}

/** Weighs evidence by its age. It counts days, not queries, so a burst of queries is no habit. */
export class EvidenceDecay {
  /** The days on which the owner did anything at all. A day with the device off says nothing of a habit. */
  readonly seenDays: readonly number[];
  readonly halfLifeDays: number;

  constructor(
    sightings: readonly Sighting[],
    readonly today: number,
    halfLifeDays?: number,
  ) {
    this.seenDays = daysOf(sightings);
    const recent = this.seenDays.slice(-4 * HALF_LIFE_SEEN_DAYS);
    const pace = recent.length < 2 ? 1 : ((recent.at(-1) ?? 0) - (recent[0] ?? 0)) / (recent.length - 1);
    this.halfLifeDays = halfLifeDays ?? Math.min(MAX_HALF_LIFE_DAYS, HALF_LIFE_SEEN_DAYS * pace);
  }

  /** `2^(−age / halfLifeDays)` */
  weight(day: number): number {
    return 2 ** ((day - this.today) / this.halfLifeDays);
  }

  evidence(days: readonly number[]): number {
    return days.reduce((sum, day) => sum + this.weight(day), 0);
  }

  /**
   * How surely something seen on `days` happens on the next of its `chances`:
   *
   *     confidence = Σ weight(days) / (Σ weight(chances since the first of the days) + 1)
   *
   * The 1 is an imagined miss, so that a new habit begins unsure. The chances of a slot are the days on which the
   * owner was seen, on its weekdays; of a place, all days seen; of a need, the days of its activity. Undefined if
   * the habit is too rare, its evidence has faded, or it is over.
   */
  confidence(days: readonly number[], chances: readonly number[]): number | undefined {
    const [first = 0, last = 0] = [days[0], days.at(-1)];
    const evidence = this.evidence(days);
    const since = chances.filter((day) => day >= first);
    const missed = since.filter((day) => day > last).length;
    const formerRate = days.length / Math.max(days.length, since.length - missed);
    const confidence = evidence / (Math.max(evidence, this.evidence(since)) + 1);
    if (evidence < MIN_EVIDENCE || confidence < MIN_CONFIDENCE) return undefined;
    return missed * formerRate >= MISSES_TO_FORGET ? undefined : Math.round(confidence * 100) / 100;
  }
}
