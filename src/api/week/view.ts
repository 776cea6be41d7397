import { InputError } from '../../model/errors.js';
import type { Profile, Slot } from '../../profile/model.js';
import type { ProfileProblem } from '../../profile/read.js';
import { Schedule } from '../../profile/schedule.js';
import { formatWall, midnightOf } from '../../profile/wall-time.js';
import { weekdayOf } from '../../profile/week.js';
import { type Draft, FaultyProfileError } from '../../profile/write/draft.js';
import { zoneNamed } from '../../profile/zone.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import { asWritten } from './apply-slots.js';

const MAX_INSTANCES = 1000;

/** A slot on one day. */
export interface SlotInstance {
  /** The slot's place in the profile's list. It is negative for a followed slot, which cannot be changed here. */
  readonly index: number;
  readonly slot: Slot;
  readonly line?: number;
  /** The instant at which it starts. */
  readonly time: number;
  /** These count seconds from the week's first midnight, by the wall clock. */
  readonly start: number;
  readonly end: number;
}

/** A profile as the page shows it, in one week. */
export interface WeekView
  extends Pick<Profile, 'name' | 'zone' | 'likes' | 'dislikes' | 'activities' | 'places'> {
  readonly monday: string;
  /** The present, in the same seconds as the instances. */
  readonly now: number;
  readonly slotCount: number;
  readonly instances: readonly SlotInstance[];
  /** Whether the week has more instances than are shown. */
  readonly crowded: boolean;
}

export interface Checked {
  readonly problems: readonly ProfileProblem[];
  /** Absent if there are problems. */
  readonly view?: WeekView;
}

/** The wall time at which a week starts; week 0 is the present one. */
export function mondayOf({ zone }: Profile, now: number, week: number): number {
  const today = midnightOf(zoneNamed(zone).wallOf(now));
  return today + (7 * week - weekdayOf(today) + 1) * DAY_MS;
}

export function check(read: () => Draft, followed: Profile | undefined, now: number, week: number): Checked {
  try {
    return { problems: [], view: viewOf(read(), followed, now, week) };
  } catch (error) {
    if (error instanceof FaultyProfileError) return { problems: error.problems };
    if (error instanceof InputError) return { problems: [{ line: error.line ?? 1, message: error.problem }] };
    throw error;
  }
}

function viewOf(draft: Draft, followed: Profile | undefined, now: number, week: number): WeekView {
  const { profile } = draft;
  const monday = mondayOf(profile, now, week);
  const zone = zoneNamed(profile.zone);
  const second = (time: number): number => (zone.wallOf(time) - monday) / SECOND_MS;
  const [from, to] = [zone.instantOf(monday), zone.instantOf(monday + 7 * DAY_MS)];
  const instances: SlotInstance[] = [];
  for (const source of followed ? [profile, followed] : [profile]) {
    for (const [index, series] of new Schedule(source).series.entries()) {
      const node = draft.nodeOf(series.slot);
      const described = node
        ? { index, slot: asWritten(draft, series.slot), line: draft.document.lineOf(node) }
        : { index: -1 - index, slot: series.slot };
      let next = series.endingAfter(from);
      while (next && next.start < to && instances.length <= MAX_INSTANCES) {
        instances.push({ ...described, time: next.start, start: second(next.start), end: second(next.end) });
        next = series.startingFrom(next.start + 1);
      }
    }
  }
  const { name, likes, dislikes, places, activities } = profile;
  return {
    name,
    likes,
    dislikes,
    places,
    zone: profile.zone,
    monday: formatWall(monday, true),
    now: second(now),
    slotCount: profile.slots.length,
    instances: instances.slice(0, MAX_INSTANCES),
    crowded: instances.length > MAX_INSTANCES,
    activities,
  };
}
