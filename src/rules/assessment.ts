import type { Point } from '../model/place.js';
import type { Occurrence, ProfilePlace } from '../profile/model.js';

/** Context facts that rules can use, such as `battery`, `metered` or `weather`. */
export type Beliefs = Readonly<Record<string, string | number | boolean>>;

export interface Situation {
  readonly now: number;
  readonly location: Point | undefined;
  readonly beliefs: Beliefs;
}

export interface ActivityAssessment {
  readonly name: string;
  /** 1 to 10. */
  readonly utility: number;
  readonly active: boolean;
  /** The rule that set the utility. */
  readonly rule: string;
  /** The rule that says to fetch its needs now, if one does. */
  readonly trigger: string | undefined;
  /** Its running slot, else its next. */
  readonly slot: Occurrence | undefined;
}

/** What the rules make of a situation. */
export interface Assessment {
  readonly activities: readonly ActivityAssessment[];
  /** Utilities that rules give straight to a topic, by its name in lower case. */
  readonly topics: ReadonlyMap<string, { readonly utility: number; readonly rule: string }>;
  /** For a topic with no utility of its own, what to add to that of its queries' activity. See `shifted`. */
  readonly shifts?: ReadonlyMap<string, { readonly add: number; readonly rule: string }>;
  /** The rule that forbids all prefetching just now, such as one for a low battery. */
  readonly hold: string | undefined;
  /** The profile's place that the owner is at. */
  readonly place: ProfilePlace | undefined;
  /** Unless the location or the beliefs change, all this holds until then. Later than `now`; may be Infinity. */
  readonly validUntil: number;
}

export const MIN_UTILITY = 1;
export const MAX_UTILITY = 10;

export function shifted(utility: number, add: number): number {
  return Math.min(MAX_UTILITY, Math.max(MIN_UTILITY, utility + add));
}
