import { fileNameOf } from '../formats/file-name.js';
import { normalName } from '../model/query.js';
import { DP, literal, RDF, type Term, WGS84 } from '../model/terms.js';
import { withFewerMentions, withPlacesApart, withWantedLinks } from './calendar/adjust-entries.js';
import { type CalendarEntry, entriesOf } from './calendar/entries.js';
import { CalendarMerge, type MergeSummary } from './calendar/merge.js';
import { ownersOf } from './calendar/notes/consent.js';
import { parseCalendar } from './calendar/parse.js';
import { appendSlots, hideSlots, showSlots, slotWriter } from './calendar/slot-text.js';
import { keyOf, type SlotValues, slotValuesOf } from './calendar/slot-values.js';
import { zoneByName } from './calendar/zones.js';
import { profileFromRdf } from './from-rdf.js';
import type { Profile } from './model.js';
import { refusalOf } from './read.js';
import { type ClassName, dp, propertyOf } from './vocabulary.js';
import { TurtleDocument } from './write/document.js';
import { machineZone } from './zone.js';

const MAX_WARNINGS = 20;

export interface ImportOptions {
  readonly file: string;
  readonly profileFile?: string;
  /** The zone of all-day events, and of a new profile. By default the profile's, the calendar's or the machine's. */
  readonly zone?: string;
  /** The owner's, in lower case. It is added to the profile. */
  readonly email?: string | undefined;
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
  const emails = [...new Set([...(outline.profile.emails ?? []), ...(options.email ? [options.email] : [])])];
  const read = withPlacesApart(entriesOf(calendar, { file, ownerZone, warn }));
  const wanted = withFewerMentions(
    withWantedLinks(read, () => ownersOf(calendar, emails), warn),
    warn,
  );
  const entries = new Map(wanted.map((entry) => [keyOf(entry), entry]));
  if (calendar.events.length === 0) warn('this calendar has no events');

  outline.document.declare('dp', DP);
  const write = slotWriter(outline.document.prefixes);
  const statements = new Map([...entries].map(([key, entry]) => [key, slotValuesOf(entry, localZone)]));
  const slotOf = (key: string): string => write(key, statements.get(key) as SlotValues);
  const settled = new Set<string>();
  const isSettled = (key: string, slot: string): boolean =>
    statements.has(key) && slot === slotOf(key) && settled.add(key).has(key);
  const { document, profile, owner } = open(hideSlots(turtleText, isSettled), profileFile);

  document.declare('dp', DP);
  const made = outline.isNew ? describe(document, 'Profile', [[dp('zone'), ownerZone]]) : undefined;
  if (options.email && !profile.emails?.includes(options.email))
    document.add(made ?? owner ?? describe(document, 'Profile', []), dp('email'), literal(options.email));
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
  readonly owner: Term | undefined;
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
  return { document, profile, owner, isNew: nodes.size === 0, namesZone };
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
): Term {
  const said = values.map(([predicate, value]) => [predicate, [literal(value)]] as const);
  return document.append({ properties: [[`${RDF}type`, [dp(className)]], ...said] });
}
