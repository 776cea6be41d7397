import { literal, type Term } from '../../model/terms.js';
import { DAY_MS } from '../../util/clock.js';
import type { Property } from '../vocabulary.js';
import { formatWall } from '../wall-time.js';
import type { CalendarEntry } from './entries.js';

/** The properties of an imported slot, in groups that a merge keeps or updates as one, such as start and end. */
export const MERGE_GROUPS = [
  ['activity'],
  ['start', 'end', 'zone'],
  ['repeat', 'repeatFrom', 'also', 'days'],
  ['except'],
  ['place'],
  ['mentions', 'link'],
  ['attendee'],
  ['relatedTo'],
  ['class'],
] as const satisfies Property[][];

export const IMPORTED_PROPERTIES = MERGE_GROUPS.flat();

export type ImportedProperty = (typeof MERGE_GROUPS)[number][number];
export type SlotValues = Readonly<Record<ImportedProperty, readonly Term[]>>;

/** `localZone` is stated on times that have no zone of their own, if the profile's is not the one meant. */
export function slotValuesOf(entry: CalendarEntry, localZone: string | undefined): SlotValues {
  const { key, seriesKey, timing, activity, place, mentions, links, guests } = entry;
  const { wholeDay, start, end } = timing;
  return {
    activity: texts(activity),
    start: texts(formatWall(start, wholeDay)),
    end: wholeDay && end - start === DAY_MS ? [] : texts(formatWall(wholeDay ? end - DAY_MS : end, wholeDay)),
    zone: texts(timing.zone ?? localZone),
    repeat: texts(timing.repeat),
    repeatFrom: timing.repeatFrom === undefined ? [] : texts(formatWall(timing.repeatFrom, wholeDay)),
    also: times(timing.also.map((wall) => ({ wall, wholeDay }))),
    days: [],
    except: [...times(timing.except), ...timing.exceptRepeats.flatMap(texts)],
    place: texts(place),
    mentions: mentions.flatMap(texts),
    link: links.flatMap(texts),
    attendee: guests.flatMap(texts),
    relatedTo: key === seriesKey ? [] : texts(seriesKey),
    class: entry.private ? texts('PRIVATE') : [],
  };
}

function texts(value: string | undefined): Term[] {
  return value ? [literal(value)] : [];
}

function times(moments: readonly { wall: number; wholeDay: boolean }[]): Term[] {
  if (moments.length === 0) return [];
  return [...new Set(moments.map(({ wall, wholeDay }) => literal(formatWall(wall, wholeDay))))].sort();
}

/** 32-bit FNV-1a: enough to notice an edit, and far cheaper than SHA-256 on texts this short. */
function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}

const EMPTY_GROUP = '-';
/** The first release's groups are always written. Later ones are left off the end while they are empty. */
const MIN_WRITTEN_DIGESTS = 5;

/** One digest for each group. A group whose values no longer give its stored digest was edited by the owner. */
export function digestsOf(valuesOf: (property: ImportedProperty) => readonly Term[]): string[] {
  return MERGE_GROUPS.map((group) => {
    let text = '';
    for (const property of group) for (const value of valuesOf(property).toSorted()) text += property + value;
    return text === '' ? EMPTY_GROUP : digest(text);
  });
}

/** A slot's `dp:imported`: its key, and the digests of what was imported. */
export function formatRecord(key: string, statement: SlotValues): string {
  const digests = digestsOf((property) => statement[property]);
  while (digests.length > MIN_WRITTEN_DIGESTS && digests.at(-1) === EMPTY_GROUP) digests.pop();
  return [key, ...digests].join(' ');
}

export function parseRecord(words: readonly string[]): { key: string; digests: string[] } {
  return { key: words[0] ?? '', digests: MERGE_GROUPS.map((_, index) => words[index + 1] ?? EMPTY_GROUP) };
}
