import { distanceMetres } from '../geo/distance.js';
import type { Point } from '../model/place.js';
import type { Occurrence, ProfilePlace } from '../profile/model.js';
import { midnightOf } from '../profile/wall-time.js';
import { dayName, weekdayOf } from '../profile/week.js';
import type { Zone } from '../profile/zone.js';
import { HOUR_MS, MINUTE_MS } from '../util/clock.js';
import { foldName } from '../util/text.js';
import type { Beliefs } from './assessment.js';
import type { FactValue, RuleScope, Scalar } from './rule.js';

export interface RuleContext {
  readonly now: number;
  readonly zone: Zone;
  readonly location: Point | undefined;
  readonly place: ProfilePlace | undefined;
  readonly beliefs: Beliefs;
  readonly activities: readonly ActivityState[];
}

/** Where one activity stands in time. */
export interface ActivityState {
  readonly name: string;
  /** Its name and topics, in lower case; the name is first. */
  readonly topics: readonly string[];
  readonly private: boolean;
  readonly place: ProfilePlace | undefined;
  readonly slot: Occurrence | undefined;
  readonly active: boolean;
  nearness: number;
}

export interface TopicState {
  readonly name: string;
  readonly liked: boolean;
  readonly disliked: boolean;
}

export type FactType = 'text' | 'list' | 'number' | 'flag' | 'clock' | 'day' | 'belief';

export interface Fact {
  readonly scope: RuleScope;
  readonly type: FactType;
  read(context: RuleContext, subject: ActivityState | TopicState | undefined): FactValue;
}

const ofContext = (type: FactType, read: (context: RuleContext) => FactValue): Fact => ({
  scope: 'global',
  type,
  read,
});
const ofTopic = (read: (context: RuleContext, topic: TopicState) => FactValue): Fact => ({
  scope: 'topic',
  type: 'flag',
  read,
});
const ofActivity = (
  type: FactType,
  read: (context: RuleContext, activity: ActivityState) => FactValue,
): Fact => ({
  scope: 'activity',
  type,
  read,
});

const FACTS = new Map(
  Object.entries({
    time: ofContext('clock', (context) => Math.floor(sinceMidnightMs(context) / MINUTE_MS)),
    hour: ofContext('number', (context) => Math.floor(sinceMidnightMs(context) / HOUR_MS)),
    weekday: ofContext('day', ({ zone, now }) => dayName(weekdayOf(zone.wallOf(now)))),
    place: ofContext('text', (context) =>
      context.place ? foldName(context.place.name) : toldPlace(context.beliefs),
    ),
    running: ofContext('list', ({ activities }) =>
      activities.flatMap(({ active, topics }) => (active ? topics.slice(0, 1) : [])),
    ),
    activity: ofActivity('text', (_, { topics }) => topics[0]),
    topics: ofActivity('list', (_, { topics }) => topics),
    active: ofActivity('flag', (_, { active }) => active),
    private: ofActivity('flag', (_, activity) => activity.private),
    minutesToStart: ofActivity('number', ({ now }, { slot }) => slot && minutesUntil(slot.start, now)),
    minutesToEnd: ofActivity('number', ({ now }, { slot, active }) =>
      slot && active ? minutesUntil(slot.end, now) : undefined,
    ),
    atPlace: ofActivity(
      'flag',
      (context, { place }) =>
        place !== undefined && (place === context.place || isWithin(place, context.location)),
    ),
    metresAway: ofActivity(
      'number',
      ({ location }, { place }) => place?.at && location && distanceMetres(location, place.at),
    ),
    liked: ofTopic((_, { liked }) => liked),
    disliked: ofTopic((_, { disliked }) => disliked),
  }),
);

export const FACT_NAMES = [...FACTS.keys()];

/** A built-in fact; any other name is a belief. */
export function factNamed(name: string): Fact {
  return (
    FACTS.get(name) ??
    ofContext('belief', ({ beliefs }) =>
      Object.hasOwn(beliefs, name) ? plainValue(beliefs[name] as Scalar) : undefined,
    )
  );
}

/** A belief from a cached answer is text, so `"15"` and `"True"` are read as what they spell. */
export function plainValue(value: Scalar): Scalar {
  if (typeof value !== 'string') return value;
  const text = foldName(value.trim());
  if (text === 'true' || text === 'false') return text === 'true';
  const number = Number(text.replace(/%$/, '') || Number.NaN);
  return Number.isNaN(number) ? text : number;
}

/** The belief `place` stands in where there is no location, or a place has no coordinates. */
export function toldPlace({ place }: Beliefs): string | undefined {
  return place === undefined ? undefined : foldName(String(place).trim());
}

export function minutesUntil(time: number, now: number): number {
  return Math.max(0, Math.ceil((time - now) / MINUTE_MS));
}

export function sinceMidnightMs({ zone, now }: RuleContext): number {
  const wall = zone.wallOf(now);
  return wall - midnightOf(wall);
}

const MIN_METRES_PER_DEGREE = 110_000;

export function isWithin({ at, radiusMetres }: ProfilePlace, location: Point | undefined): boolean {
  if (!at || !location) return false;
  // Latitude alone rules out most places, with no trigonometry.
  return (
    Math.abs(at.lat - location.lat) * MIN_METRES_PER_DEGREE <= radiusMetres &&
    distanceMetres(at, location) <= radiusMetres
  );
}
