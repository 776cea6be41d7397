import { distanceMetres } from '../geo/distance.js';
import type { Point } from '../model/place.js';
import type { Occurrence, ProfilePlace } from '../profile/model.js';
import { midnightOf } from '../profile/wall-time.js';
import { dayName, weekdayOf } from '../profile/week.js';
import type { Zone } from '../profile/zone.js';
import { HOUR_MS, MINUTE_MS } from '../util/clock.js';
import type { Beliefs } from './assessment.js';
import type { FactValue, Scalar, Scope } from './rule.js';

export interface World {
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
  readonly scope: Scope;
  readonly type: FactType;
  read(world: World, subject: ActivityState | TopicState | undefined): FactValue;
}

const ofWorld = (type: FactType, read: (world: World) => FactValue): Fact => ({ scope: 'world', type, read });
const ofTopic = (read: (world: World, topic: TopicState) => FactValue): Fact => ({
  scope: 'topic',
  type: 'flag',
  read,
});
const ofActivity = (type: FactType, read: (world: World, activity: ActivityState) => FactValue): Fact => ({
  scope: 'activity',
  type,
  read,
});

const FACTS = new Map(
  Object.entries({
    time: ofWorld('clock', (world) => Math.floor(sinceMidnightMs(world) / MINUTE_MS)),
    hour: ofWorld('number', (world) => Math.floor(sinceMidnightMs(world) / HOUR_MS)),
    weekday: ofWorld('day', ({ zone, now }) => dayName(weekdayOf(zone.wallOf(now)))),
    place: ofWorld('text', (world) => world.place?.name.toLowerCase() ?? toldPlace(world.beliefs)),
    running: ofWorld('list', ({ activities }) =>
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
      (world, { place }) => place !== undefined && (place === world.place || isWithin(place, world.location)),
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
    ofWorld('belief', ({ beliefs }) =>
      Object.hasOwn(beliefs, name) ? plainValue(beliefs[name] as Scalar) : undefined,
    )
  );
}

/** A belief from a cached answer is text, so `"15"` and `"True"` are read as what they spell. */
export function plainValue(value: Scalar): Scalar {
  if (typeof value !== 'string') return value;
  const text = value.trim().toLowerCase();
  if (text === 'true' || text === 'false') return text === 'true';
  const number = Number(text.replace(/%$/, '') || Number.NaN);
  return Number.isNaN(number) ? text : number;
}

/** The belief `place` stands in where there is no location, or a place has no coordinates. */
export function toldPlace({ place }: Beliefs): string | undefined {
  return place === undefined ? undefined : String(place).trim().toLowerCase();
}

export function minutesUntil(time: number, now: number): number {
  return Math.max(0, Math.ceil((time - now) / MINUTE_MS));
}

export function sinceMidnightMs({ zone, now }: World): number {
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
