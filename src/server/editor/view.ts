import { InputError } from '../../model/errors.js';
import type { QueryInput } from '../../model/query.js';
import { COMMON_PREFIXES, type Prefixes } from '../../model/terms.js';
import type { Activity, Profile, ProfilePlace, Slot } from '../../profile/model.js';
import { needsOf } from '../../profile/needs-text.js';
import type { ProfileProblem } from '../../profile/read.js';
import { Schedule } from '../../profile/schedule.js';
import { formatWall, midnightOf } from '../../profile/wall-time.js';
import { weekdayOf } from '../../profile/week.js';
import { type Draft, FaultyProfileError } from '../../profile/write/draft.js';
import { zoneNamed } from '../../profile/zone.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';

const MAX_INSTANCES = 1000;

/** A slot on one day, in seconds from the week's first midnight by the wall clock. */
export interface SlotInstance {
  readonly index: number;
  readonly slot: Slot;
  readonly line: number;
  readonly start: number;
  readonly end: number;
}

export interface ActivityView extends Activity {
  /** Each need in words. */
  readonly needTexts: readonly string[];
  /** Of every kind. */
  readonly needCount: number;
}

/** A profile as the page shows it, in one week. */
export interface EditorView extends Pick<Profile, 'name' | 'zone' | 'likes' | 'dislikes'> {
  readonly monday: string;
  /** The present, in the same seconds as the instances. */
  readonly now: number;
  readonly slotCount: number;
  readonly instances: readonly SlotInstance[];
  /** Whether the week has more instances than are shown. */
  readonly crowded: boolean;
  readonly activities: readonly ActivityView[];
  readonly places: readonly ProfilePlace[];
}

export interface Checked {
  readonly problems: readonly ProfileProblem[];
  /** Absent if there are problems. */
  readonly view?: EditorView;
}

/** The wall time at which a week starts; week 0 is the present one. */
export function mondayOf({ zone }: Profile, now: number, week: number): number {
  const today = midnightOf(zoneNamed(zone).wallOf(now));
  return today + (7 * week - weekdayOf(today) + 1) * DAY_MS;
}

export function check(read: () => Draft, now: number, week: number): Checked {
  try {
    return { problems: [], view: viewOf(read(), now, week) };
  } catch (error) {
    if (error instanceof FaultyProfileError) return { problems: error.problems };
    if (error instanceof InputError) return { problems: [{ line: error.line ?? 1, message: error.problem }] };
    throw error;
  }
}

function viewOf(draft: Draft, now: number, week: number): EditorView {
  const { profile } = draft;
  const monday = mondayOf(profile, now, week);
  const lineOf = (slot: Slot): number => draft.document.lineOf(draft.nodeOf(slot) ?? '') ?? 1;
  const zone = zoneNamed(profile.zone);
  const second = (time: number): number => (zone.wallOf(time) - monday) / SECOND_MS;
  const [from, to] = [zone.instantOf(monday), zone.instantOf(monday + 7 * DAY_MS)];
  const instances: SlotInstance[] = [];
  for (const [index, series] of new Schedule(profile).series.entries()) {
    let next = series.endingAfter(from);
    for (
      ;
      next && next.start < to && instances.length <= MAX_INSTANCES;
      next = series.startingFrom(next.start + 1)
    ) {
      instances.push({
        index,
        slot: series.slot,
        line: lineOf(series.slot),
        start: second(next.start),
        end: second(next.end),
      });
    }
  }
  const { name, likes, dislikes, places, prefixes } = profile;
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
    activities: profile.activities.map((activity) => ({
      ...activity,
      needCount: needsOf(activity).length,
      needTexts: activity.needs.map(({ query }) => inWords(query, { ...COMMON_PREFIXES, ...prefixes })),
    })),
  };
}

function inWords(query: QueryInput, prefixes: Prefixes): string {
  const short = (term: string | null | undefined): string => {
    const [prefix, iri] = Object.entries(prefixes).findLast(([, each]) => term?.startsWith(`<${each}`)) ?? [];
    return term && iri !== undefined ? `${prefix}:${term.slice(iri.length + 1, -1)}` : (term ?? '?');
  };
  const { subject, predicate, object, category, k, radiusMetres, at } = query;
  const pattern =
    (predicate ?? object) ? [subject, predicate, object].map(short).join(' ') : `all about ${short(subject)}`;
  const nearest = k !== undefined || (category !== undefined && (radiusMetres ?? query.in) === undefined);
  return [
    nearest && `${k && k > 1 ? `${k} ` : ''}nearest`,
    category ?? pattern,
    radiusMetres && `within ${radiusMetres} m`,
    query.by === 'road' && 'by road',
    query.in && `in ${query.in}`,
    at && `at ${at.lat}, ${at.lon}`,
  ]
    .filter(Boolean)
    .join(' ');
}
