import { normalName, type QueryInput } from '../model/query.js';
import { DAY_MS, SECOND_MS } from '../util/clock.js';
import { daysOf, EvidenceDecay } from './learn/evidence-decay.js';
import { findHabits, isHabitName } from './learn/habits.js';
import { needKey, type Observation } from './learn/observation.js';
import { FrequentPlaces } from './learn/places.js';
import { groupBy, QUARTER_SECONDS, type Sighting } from './learn/sighting.js';
import { findWindows } from './learn/windows.js';
import { type Activity, emptyProfile, type Need, type Profile, type Slot } from './model.js';
import { zoneNamed } from './zone.js';

export { mergeProfiles } from './learn/merge.js';
export { type Observation, observationOf } from './learn/observation.js';

export interface LearnOptions {
  readonly zone: string;
  /** Later observations are ignored, and earlier ones age from here. */
  readonly now: number;
  /** By default, the time in which the owner is seen on 14 days. */
  readonly halfLifeMs?: number;
  /** The owner's own profile. With it, a habit deep inside a written slot gets a slot of its own. */
  readonly written?: Profile;
}

const MAX_NEEDS = 8;
const MIN_NEED_DAYS = 2;

/**
 * Finds the slots, places and needs that recur in what the owner did, each with a confidence (see `EvidenceDecay`).
 * A slot takes the same stretch of the day on 3 days, a place being within 150 m on 3 days, and a need the same
 * query in an activity on 2 days. Only weekly patterns are found.
 */
export function learnProfile(observations: Iterable<Observation>, options: LearnOptions): Profile {
  const { zone, now, halfLifeMs, written } = options;
  const clock = zoneNamed(zone);
  const labelsOf = labeller(written);
  const sightings = [...observations]
    .filter(({ at }) => at <= now)
    .sort((a, b) => a.at - b.at)
    .map((observation) => sightingOf(observation, clock.wallOf(observation.at), labelsOf(observation)));
  const decay = new EvidenceDecay(
    sightings,
    Math.floor(clock.wallOf(now) / DAY_MS),
    halfLifeMs && halfLifeMs / DAY_MS,
  );
  const places = new FrequentPlaces(sightings, decay);

  const activities: Activity[] = [];
  const slots: Slot[] = [];
  for (const [name, during] of groupBy(sightings, (sighting) => sighting.activities)) {
    const days = daysOf(during);
    if (days.length < MIN_NEED_DAYS) continue;
    const windows = findWindows(during, decay);
    const confidences = [decay.confidence(days, decay.seenDays), ...windows.map((each) => each.confidence)];
    const confidence = Math.max(...confidences.map((each) => each ?? 0));
    const needs = confidence > 0 ? needsOf(during, days, decay) : [];
    if (windows.length + needs.length === 0) continue;
    activities.push({ name, private: false, topics: [], needs, confidence, ...places.usual(during) });
    for (const { sightings: inside, ...hours } of windows) {
      slots.push({ kind: 'weekly', activities: [name], ...hours, ...places.usual(inside) });
    }
  }
  for (const { activity, slot } of findHabits(sightings, { decay, places, written })) {
    activities.push(activity);
    slots.push(slot);
  }
  return { ...emptyProfile(zone), activities, slots, places: places.all };
}

/** Gives the activities that an observation is evidence for. Names that differ only in case are one name. */
function labeller(written: Profile | undefined): (observation: Observation) => string[] {
  const spellings = new Map(written?.activities.map(({ name }) => [normalName(name), name]));
  const secret = new Set(written?.activities.filter((each) => each.private).map(({ name }) => name));
  const seen = new Map<string, string>();
  const spell = (label: string): string => {
    if (!seen.has(label)) {
      const key = normalName(label);
      if (!spellings.has(key)) spellings.set(key, label.trim());
      seen.set(label, key === '' || isHabitName(label) ? '' : (spellings.get(key) as string));
    }
    return seen.get(label) as string;
  };
  return ({ activity = '', alongside = [] }) => {
    const named = [activity, ...alongside].map(spell).filter(Boolean);
    // What is done in a private activity teaches nothing about the others that were running.
    const hidden = named.filter((name) => secret.has(name));
    return hidden.length > 0 ? hidden : named;
  };
}

function sightingOf({ query, location }: Observation, wall: number, activities: readonly string[]): Sighting {
  const day = Math.floor(wall / DAY_MS);
  const quarter = Math.floor((wall - day * DAY_MS) / SECOND_MS / QUARTER_SECONDS);
  return { day, quarter, activities, query, key: query && needKey(query), location };
}

function needsOf(during: readonly Sighting[], activityDays: readonly number[], decay: EvidenceDecay): Need[] {
  const needs: Required<Need>[] = [];
  for (const asked of groupBy(during, ({ key }) => [key]).values()) {
    const days = daysOf(asked);
    const confidence = days.length < MIN_NEED_DAYS ? undefined : decay.confidence(days, activityDays);
    if (confidence) needs.push({ query: asked[0]?.query as QueryInput, standing: false, confidence });
  }
  return needs.sort((a, b) => b.confidence - a.confidence).slice(0, MAX_NEEDS);
}
