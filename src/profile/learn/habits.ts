import type { QueryInput } from '../../model/query.js';
import type { Activity, Need, Profile, WeeklySlot } from '../model.js';
import { DAY_SECONDS, formatClock } from '../week.js';
import type { EvidenceDecay } from './evidence-decay.js';
import type { FrequentPlaces } from './places.js';
import { groupBy, type Sighting } from './sighting.js';
import { findWindows, type TimeWindow } from './windows.js';
import { writtenSlotsOf } from './written.js';

const MAX_HABITS = 64;
/** With no label to vouch for it, a query must come on a fair share of its days. */
const MIN_CONFIDENCE = 0.3;
/** What is fetched for the start of an activity is taken to serve this much of it. */
const SERVED_SECONDS = 3600;

/** Habits are found afresh each time, so their names on later queries are no evidence. */
export function isHabitName(name: string): boolean {
  return /^Habit at \d\d:\d\d( \(\d+\))?$/.test(name);
}

/**
 * Gives a slot and an activity to queries that come at a regular time which no activity's start accounts for:
 * those made outside any activity, and those made well into a written one.
 */
export function findHabits(
  sightings: readonly Sighting[],
  { decay, places, written }: { decay: EvidenceDecay; places: FrequentPlaces; written: Profile | undefined },
): { activity: Activity; slot: WeeklySlot }[] {
  const scheduled = new Map(
    written?.activities
      .filter((activity) => !activity.private)
      .map(({ name }) => [name, writtenSlotsOf(written, name)]),
  );
  const loose = sightings.filter(({ activities }) => activities.every((name) => scheduled.get(name)?.length));
  const isServed = ({ sightings: inside, startSecond }: TimeWindow): boolean =>
    (inside.at(-1)?.activities ?? []).some((name) =>
      scheduled
        .get(name)
        ?.some((slot) => (startSecond - slot.startSecond + DAY_SECONDS) % DAY_SECONDS < SERVED_SECONDS),
    );
  const windows = [...groupBy(loose, ({ key }) => [key]).values()]
    .flatMap((asked) => findWindows(asked, decay))
    .filter((window) => window.confidence >= MIN_CONFIDENCE && !isServed(window))
    .sort((a, b) => b.confidence - a.confidence)
    .slice(0, MAX_HABITS)
    .sort((a, b) => a.startSecond - b.startSecond);

  const together: [TimeWindow, ...TimeWindow[]][] = [];
  for (const window of windows) {
    const group = together.find(
      ([first]) =>
        window.startSecond - first.startSecond < SERVED_SECONDS &&
        first.weekdays.join() === window.weekdays.join(),
    );
    if (group) group.push(window);
    else together.push([window]);
  }

  const namesakes = new Map<string, number>();
  return together.map((group) => {
    const { weekdays, startSecond } = group[0];
    const time = formatClock(startSecond);
    const count = (namesakes.get(time) ?? 0) + 1;
    namesakes.set(time, count);
    const name = `Habit at ${time}${count > 1 ? ` (${count})` : ''}`;
    const ends = group.map((each) => each.endSecond + (each.endSecond <= each.startSecond ? DAY_SECONDS : 0));
    const endSecond = Math.min(startSecond + DAY_SECONDS, Math.max(...ends)) % DAY_SECONDS;
    const confidence = Math.max(...group.map((each) => each.confidence));
    const place = places.usual(group.flatMap((each) => each.sightings));
    return {
      activity: { name, private: false, topics: [], needs: group.map(needOf), confidence },
      slot: { kind: 'weekly', activities: [name], weekdays, startSecond, endSecond, confidence, ...place },
    };
  });
}

function needOf({ sightings, confidence }: TimeWindow): Need {
  return { query: sightings[0]?.query as QueryInput, standing: false, confidence };
}
