// What can be settled only with all of a calendar's entries at hand.
import { distanceMetres } from '../../geo/distance.js';
import type { Point } from '../../model/place.js';
import { normalName } from '../../model/query.js';
import { DEFAULT_RADIUS_METRES } from '../from-rdf.js';
import { LAST_WALL } from '../wall-time.js';
import type { CalendarEntry } from './entries.js';

/** What one calendar's descriptions may add to a profile. */
const MAX_CALENDAR_NOTES_CHARACTERS = 4_000_000;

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

/** Years of long descriptions would swamp a profile, so only series and the latest events keep theirs. */
export function withFewerMentions(
  entries: readonly CalendarEntry[],
  warn: (message: string) => void,
): CalendarEntry[] {
  const recency = ({ timing }: CalendarEntry): number => (timing.repeat ? LAST_WALL : timing.start);
  let room = MAX_CALENDAR_NOTES_CHARACTERS;
  const cut = new Set(
    entries
      .filter(({ mentions, links }) => mentions.length + links.length > 0)
      .sort((a, b) => recency(b) - recency(a))
      .filter(({ mentions, links }) => {
        room -= [...mentions, ...links].join('').length;
        return room < 0;
      }),
  );
  if (cut.size > 0)
    warn(`the descriptions of the ${cut.size} earliest events are left out, so they need no files or pages`);
  return entries.map((entry) => (cut.has(entry) ? { ...entry, mentions: [], links: [] } : entry));
}

/** Takes the links out of the events that the owner neither made nor accepted. */
export function withWantedLinks(
  entries: readonly CalendarEntry[],
  owners: () => readonly string[],
  warn: (message: string) => void,
): CalendarEntry[] {
  const addresses = entries.some(({ links }) => links.length > 0) ? owners() : [];
  let unknown = 0;
  const adjusted = entries.map((entry) => {
    const consent = entry.links.length > 0 ? entry.consentOf(addresses) : 'given';
    if (consent === 'unknown') unknown++;
    return consent === 'given' ? entry : { ...entry, links: [] };
  });
  if (unknown > 0) {
    const events = unknown === 1 ? '1 event' : `${unknown} events`;
    warn(
      `the links of ${events} are left out, since it is not known whether you accepted; give your address with "profile import --email", or as dp:email in the profile`,
    );
  }
  return adjusted;
}
