// What can be settled only with all of a calendar's entries at hand.
import { distanceMetres } from '../../geo/distance.js';
import type { Point } from '../../model/place.js';
import { normalName } from '../../model/query.js';
import { DEFAULT_RADIUS_METRES } from '../from-rdf.js';
import { LAST_WALL } from '../wall-time.js';
import type { CalendarEntry } from './entries.js';

/** What one calendar's descriptions may add to a profile. */
const MAX_CALENDAR_NOTES_CHARACTERS = 4_000_000;
const MAX_CALENDAR_GUESTS_CHARACTERS = 1_000_000;

/** A name stands for one place, so two branches of one shop are told apart by their coordinates. */
export function withPlacesApart(entries: readonly CalendarEntry[]): CalendarEntry[] {
  const points = new Map<string, Point>();
  return entries.map((entry) => {
    const { place, at } = entry;
    if (place === undefined || at === undefined) return entry;
    const first = points.get(normalName(place)) ?? at;
    points.set(normalName(place), first);
    return distanceMetres(first, at) <= DEFAULT_RADIUS_METRES
      ? entry
      : { ...entry, place: `${place} (${at.lat}, ${at.lon})` };
  });
}

/** Years of long descriptions and guest lists would swamp a profile, so only series and the latest events keep theirs. */
export function withFewerDetails(
  entries: readonly CalendarEntry[],
  warn: (message: string) => void,
): CalendarEntry[] {
  const recency = ({ timing }: CalendarEntry): number => (timing.repeat ? LAST_WALL : timing.start);
  const latestFirst = entries.toSorted((a, b) => recency(b) - recency(a));
  const past = (limit: number, textsOf: (entry: CalendarEntry) => readonly string[]): Set<CalendarEntry> => {
    let room = limit;
    return new Set(
      latestFirst.filter((entry) => {
        const { length } = textsOf(entry).join('');
        room -= length;
        return length > 0 && room < 0;
      }),
    );
  };
  const noNotes = past(MAX_CALENDAR_NOTES_CHARACTERS, ({ mentions, links }) => [...mentions, ...links]);
  const noGuests = past(MAX_CALENDAR_GUESTS_CHARACTERS, ({ guests }) => guests);
  if (noNotes.size > 0)
    warn(
      `the descriptions of the ${noNotes.size} earliest events are left out, so they need no files or pages`,
    );
  return entries.map((entry) => ({
    ...entry,
    ...(noNotes.has(entry) && { mentions: [], links: [] }),
    ...(noGuests.has(entry) && { guests: [] }),
  }));
}

/** Takes the links out of the events that the owner neither made nor accepted. */
export function withWantedLinks(
  entries: readonly CalendarEntry[],
  warn: (message: string) => void,
): CalendarEntry[] {
  const unknown = entries.filter(({ links, consent }) => links.length > 0 && consent === 'unknown').length;
  if (unknown > 0) {
    const events = unknown === 1 ? '1 event' : `${unknown} events`;
    warn(
      `the links of ${events} are left out, since it is not known whether you accepted; give your address as dp:email in the profile`,
    );
  }
  return entries.map((entry) => (entry.consent === 'given' ? entry : { ...entry, links: [] }));
}
