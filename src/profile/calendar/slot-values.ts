import { sha256 } from '@noble/hashes/sha2.js';
import { literal, type Term } from '../../model/terms.js';
import { encodeUtf8, toBase64Url } from '../../util/bytes.js';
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
] as const satisfies Property[][];

export const IMPORTED_PROPERTIES = MERGE_GROUPS.flat();

export type ImportedProperty = (typeof MERGE_GROUPS)[number][number];
export type SlotValues = Readonly<Record<ImportedProperty, readonly Term[]>>;

/** `localZone` is stated on times that have no zone of their own, if the profile's is not the one meant. */
export function slotValuesOf(
  { timing, activity, place, mentions, links }: CalendarEntry,
  localZone: string | undefined,
): SlotValues {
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
  };
}

function texts(value: string | undefined): Term[] {
  return value ? [literal(value)] : [];
}

function times(moments: readonly { wall: number; wholeDay: boolean }[]): Term[] {
  if (moments.length === 0) return [];
  return [...new Set(moments.map(({ wall, wholeDay }) => literal(formatWall(wall, wholeDay))))].sort();
}

export function keyOf({ id }: CalendarEntry): string {
  return toBase64Url(sha256(encodeUtf8(id))).slice(0, 12);
}

/** 32-bit FNV-1a: enough to notice an edit, and far cheaper than SHA-256 on texts this short. */
function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}

const EMPTY_GROUP = '-';

/** One digest for each group. A group whose values no longer give its stored digest was edited by the owner. */
export function digestsOf(valuesOf: (property: ImportedProperty) => readonly Term[]): string[] {
  const digests = MERGE_GROUPS.map((group) => {
    let text = '';
    for (const property of group) for (const value of valuesOf(property).toSorted()) text += property + value;
    return text === '' ? EMPTY_GROUP : digest(text);
  });
  // The first release had no group for mentions, and its slots must still count as unchanged.
  return digests.at(-1) === EMPTY_GROUP ? digests.slice(0, -1) : digests;
}
