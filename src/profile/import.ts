import { fileNameOf } from '../formats/file-name.js';
import { distanceMetres } from '../geo/distance.js';
import type { Point } from '../model/place.js';
import { normalName } from '../model/query.js';
import { DP, literal, RDF, type Term, WGS84 } from '../model/terms.js';
import { type CalendarEntry, entriesOf } from './calendar/entries.js';
import { CalendarMerge, type MergeSummary } from './calendar/merge.js';
import { parseCalendar } from './calendar/parse.js';
import { appendSlots, hideSlots, showSlots, slotWriter } from './calendar/slot-text.js';
import { keyOf, type SlotValues, slotValuesOf } from './calendar/slot-values.js';
import { zoneByName } from './calendar/zones.js';
import { DEFAULT_RADIUS_METRES, profileFromRdf } from './from-rdf.js';
import type { Profile } from './model.js';
import { refusalOf } from './read.js';
import { type ClassName, dp, propertyOf } from './vocabulary.js';
import { LAST_WALL } from './wall-time.js';
import { TurtleDocument } from './write/document.js';
import { machineZone } from './zone.js';

const MAX_WARNINGS = 20;
/** What one calendar's descriptions may add to a profile. */
const MAX_MENTIONS_CHARACTERS = 4_000_000;

export interface ImportOptions {
  readonly file: string;
  readonly profileFile?: string;
  /** The zone of all-day events, and of a new profile. By default the profile's, the calendar's or the machine's. */
  readonly zone?: string;
  /** The names that importing other calendars gave. This one is kept apart from them, whatever it shares. */
  readonly otherNames?: readonly string[];
}

export interface ImportResult {
  readonly text: string;
  /** What the profile calls this calendar. */
  readonly name: string;
  readonly summary: MergeSummary & { readonly warnings: string[] };
}

/** Brings a calendar's events into the Turtle text of a profile, which may be empty. */
export function importCalendar(icsText: string, turtleText: string, options: ImportOptions): ImportResult {
  const { file, profileFile } = options;
  const calendar = parseCalendar(icsText, file);
  const outline = open(
    hideSlots(turtleText, () => true),
    profileFile,
  );
  const { ownerZone, localZone } = zonesFor(outline, calendar.zoneId, options.zone);

  const warnings: string[] = [];
  const warn = (message: string, line?: number): void =>
    void warnings.push(`${file}${line ? `:${line}` : ''}: ${message}`);
  const entries = new Map(
    withFewerMentions(withPlacesApart(entriesOf(calendar, { file, ownerZone, warn })), warn).map((entry) => [
      keyOf(entry),
      entry,
    ]),
  );
  if (calendar.events.length === 0) warn('this calendar has no events');

  outline.document.declare('dp', DP);
  const write = slotWriter(outline.document.prefixes);
  const statements = new Map([...entries].map(([key, entry]) => [key, slotValuesOf(entry, localZone)]));
  const slotOf = (key: string): string => write(key, statements.get(key) as SlotValues);
  const settled = new Set<string>();
  const isSettled = (key: string, slot: string): boolean =>
    statements.has(key) && slot === slotOf(key) && settled.add(key).has(key);
  const { document, profile } = open(hideSlots(turtleText, isSettled), profileFile);

  document.declare('dp', DP);
  if (outline.isNew) describe(document, 'Profile', [[dp('zone'), ownerZone]]);
  const otherNames = options.otherNames ?? [];
  const usualName = calendar.name === undefined ? fileNameOf(file) : `${calendar.name} (${fileNameOf(file)})`;
  const name = otherNames.includes(usualName) ? file : usualName;
  const merge = new CalendarMerge(document, otherNames);
  merge.merge(name, statements, settled);
  describeNew(
    document,
    profile,
    [...merge.added, ...merge.updated].map((key) => entries.get(key) as CalendarEntry),
  );

  const more = warnings.splice(MAX_WARNINGS).length;
  if (more > 0) warn(`${more} more warnings`);
  const text = appendSlots(showSlots(document.toString()), merge.added.map(slotOf));
  return { text, name, summary: { ...merge.summary, warnings } };
}

interface Opened {
  readonly document: TurtleDocument;
  readonly profile: Profile;
  readonly isNew: boolean;
  readonly namesZone: boolean;
}

function open(text: string, file: string | undefined): Opened {
  const document = new TurtleDocument(text, file);
  const { profile, problems, nodes } = profileFromRdf(document.rdf);
  if (!profile) throw refusalOf(problems, file);
  const owner = nodes.get(profile);
  const namesZone =
    owner !== undefined && document.predicates(owner).some((each) => propertyOf(each) === 'zone');
  return { document, profile, isNew: nodes.size === 0, namesZone };
}

/** The zone of times that have none of their own; and the same again if each such slot has to state it. */
function zonesFor(
  { profile, isNew, namesZone }: Opened,
  calendarZoneId: string | undefined,
  given: string | undefined,
): { ownerZone: string; localZone?: string } {
  if (isNew) return { ownerZone: given ?? zoneByName(calendarZoneId ?? '') ?? machineZone() };
  if (given === undefined || (namesZone && given === profile.zone)) return { ownerZone: profile.zone };
  return { ownerZone: given, localZone: given };
}

/** A name stands for one place, so two branches of one shop are told apart by their coordinates. */
function withPlacesApart(entries: readonly CalendarEntry[]): CalendarEntry[] {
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
function withFewerMentions(
  entries: readonly CalendarEntry[],
  warn: (message: string) => void,
): CalendarEntry[] {
  const recency = ({ timing }: CalendarEntry): number => (timing.repeat ? LAST_WALL : timing.start);
  let room = MAX_MENTIONS_CHARACTERS;
  const cut = new Set(
    entries
      .filter(({ mentions }) => mentions.length > 0)
      .sort((a, b) => recency(b) - recency(a))
      .filter(({ mentions }) => {
        room -= mentions.join('').length;
        return room < 0;
      }),
  );
  if (cut.size > 0)
    warn(`the descriptions of the ${cut.size} earliest events are left out, so they need no files`);
  return entries.map((entry) => (cut.has(entry) ? { ...entry, mentions: [] } : entry));
}

/** States the coordinates and the privacy that the profile does not know of yet. */
function describeNew(document: TurtleDocument, profile: Profile, entries: readonly CalendarEntry[]): void {
  const located = new Set(profile.places.flatMap(({ name, at }) => (at ? normalName(name) : [])));
  const hidden = new Set(profile.activities.flatMap((each) => (each.private ? normalName(each.name) : [])));
  const isNewTo = (names: Set<string>, name: string): boolean =>
    names.size < names.add(normalName(name)).size;
  for (const { activity, place, at, private: isPrivate } of entries) {
    if (isPrivate && isNewTo(hidden, activity))
      describe(document, 'Activity', [
        [dp('name'), activity],
        [dp('private'), true],
      ]);
    if (place !== undefined && at && isNewTo(located, place)) {
      document.declare('geo', WGS84);
      describe(document, 'Place', [
        [dp('name'), place],
        [`${WGS84}lat`, at.lat],
        [`${WGS84}long`, at.lon],
      ]);
    }
  }
}

function describe(
  document: TurtleDocument,
  className: ClassName,
  values: readonly [Term, string | number | boolean][],
): void {
  const said = values.map(([predicate, value]) => [predicate, [literal(value)]] as const);
  document.append({ properties: [[`${RDF}type`, [dp(className)]], ...said] });
}
