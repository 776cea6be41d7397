// The owner gives needs and privacy to an activity, which is known by its name, while an event is known by its UID.
// These functions keep the two together when an event's title or time changes.

import { normalName } from '../../model/query.js';
import { literal, type Term } from '../../model/terms.js';
import type { Activity, DatedSlot } from '../model.js';
import { describeActivity } from '../write/describe.js';
import type { Draft } from '../write/draft.js';
import { slotZone } from '../zone-rules.js';
import type { CalendarEntry } from './entries.js';

/** What an event was called and when it started, at one time. */
export interface EventVersion {
  readonly title: string;
  readonly start: number;
}

export interface Versions {
  /** Each event as it is now, by key. */
  readonly versions: ReadonlyMap<string, EventVersion>;
  /** What is remembered of them apart from the profile. */
  readonly history: ReadonlyMap<string, readonly EventVersion[]> | undefined;
  /** The node of an event's slot, if the draft has it. */
  nodeOf(key: string): Term | undefined;
}

interface ChangedEvent {
  /** That of its slot: the title, unless the owner chose another. */
  readonly name: string;
  readonly private: boolean;
  /** Its own earlier titles, and those of its series. */
  readonly formerTitles: readonly string[];
}

export function startOf({ zone, startWall }: Pick<DatedSlot, 'zone' | 'startWall'>): number {
  return slotZone(zone).instantOf(startWall);
}

/** `draft` has had the calendar merged into it, while its `profile` is still that from before. */
export function carryOver(
  draft: Draft,
  changed: readonly CalendarEntry[],
  { versions, history, nodeOf }: Versions,
): void {
  const slots = new Map(draft.profile.slots.map((slot) => [draft.nodeOf(slot), slot]));
  const formerOf = (key: string): EventVersion[] => {
    const node = nodeOf(key);
    const slot = node && slots.get(node);
    const written =
      slot && slot.kind === 'dated' ? slot.activities.map((title) => ({ title, start: startOf(slot) })) : [];
    return [...(history?.get(key) ?? []), ...written];
  };
  const events = changed.map(({ key, seriesKey, activity, private: isPrivate }): ChangedEvent => {
    const node = nodeOf(key);
    const [value, second] = node ? draft.values(node, 'activity') : [literal(activity)];
    const isTitled = value === literal(activity) && second === undefined;
    const ofSeries = key === seriesKey ? [] : [...formerOf(seriesKey), versions.get(seriesKey)];
    return {
      name: (isTitled ? undefined : slots.get(node)?.activities[0]) ?? activity,
      private: isPrivate,
      // The owner who gave a slot an activity of their own has said what it needs.
      formerTitles: isTitled ? [...formerOf(key), ...ofSeries].flatMap((each) => each?.title ?? []) : [],
    };
  });
  carryOverActivities(draft, events);
  const present = new Set([...versions.values()].map(textOfVersion));
  const former = changed.flatMap(({ key }) => formerOf(key)).map(textOfVersion);
  removeLeftBehind(draft, new Set(former.filter((version) => !present.has(version))));
}

function textOfVersion({ title, start }: EventVersion): string {
  return `${start} ${normalName(title)}`;
}

/**
 * Gives each event's activity what was written for its former titles, and the calendar's private mark. The former
 * activities stay, since other events may have their names, now or later.
 */
function carryOverActivities(draft: Draft, events: readonly ChangedEvent[]): void {
  const known = new Map(draft.profile.activities.map((activity) => [normalName(activity.name), activity]));
  const named = (name: string): Activity =>
    known.get(normalName(name)) ?? { name, private: false, needs: [], topics: [] };
  const add = (to: Activity, from: Activity, comment?: string): void => {
    const { name, ...lacking } = lackingIn(to, from);
    if (!Object.values(lacking).some((value) => (Array.isArray(value) ? value.length > 0 : value))) return;
    draft.append(describeActivity({ name, ...lacking }), comment);
    known.set(normalName(name), {
      name,
      private: to.private || from.private,
      place: to.place ?? lacking.place,
      topics: [...to.topics, ...lacking.topics],
      needs: [...to.needs, ...lacking.needs],
      files: [...(to.files ?? []), ...lacking.files],
      pages: [...(to.pages ?? []), ...lacking.pages],
      sparql: [...(to.sparql ?? []), ...lacking.sparql],
    });
  };
  for (const { name, private: isPrivate, formerTitles } of events) {
    for (const title of formerTitles)
      if (title !== name) add(named(name), named(title), 'From another title of its event.');
    if (isPrivate) add(named(name), { ...named(name), private: true });
  }
}

/** What the owner wrote of one activity and not of the other. */
function lackingIn(
  to: Activity,
  from: Activity,
): Activity & Required<Pick<Activity, 'files' | 'pages' | 'sparql'>> {
  const lacking = <T>(had: readonly T[] = [], wanted: readonly T[] = []): T[] => {
    const texts = new Set(had.map((each) => JSON.stringify(each)));
    return wanted.filter((each) => !texts.has(JSON.stringify(each)));
  };
  return {
    name: to.name,
    private: from.private && !to.private,
    place: to.place === undefined && from.confidence === undefined ? from.place : undefined,
    topics: lacking(to.topics, from.topics),
    needs: lacking(to.needs, from.needs).filter(({ confidence }) => confidence === undefined),
    files: lacking(to.files, from.files),
    pages: lacking(to.pages, from.pages),
    sparql: lacking(to.sparql, from.sparql),
  };
}

/** Removes the slots that the owner wrote to say when an event is, now that it has left that time or title. */
function removeLeftBehind(draft: Draft, left: ReadonlySet<string>): void {
  for (const slot of draft.profile.slots) {
    const [title = '', other] = slot.activities;
    if (slot.kind !== 'dated' || slot.series !== undefined || other !== undefined) continue;
    const node = draft.nodeOf(slot);
    const isOnce = slot.repeat === undefined && slot.alsoWalls.length === 0;
    if (node && isOnce && left.has(textOfVersion({ title, start: startOf(slot) }))) draft.remove(node);
  }
}
