import { fileNameOf } from '../formats/file-name.js';
import { normalName } from '../model/query.js';
import { DP, literal } from '../model/terms.js';
import { withFewerDetails, withPlacesApart, withWantedLinks } from './calendar/adjust-entries.js';
import { carryOver, type EventVersion, startOf } from './calendar/carry-over.js';
import { type CalendarEntry, entriesOf } from './calendar/entries.js';
import { keyOf } from './calendar/event-key.js';
import { CalendarMerge, type MergeSummary } from './calendar/merge.js';
import { ownersOf } from './calendar/notes/consent.js';
import { parseCalendar } from './calendar/parse.js';
import { appendSlots, hideSlots, showSlots, slotWriter } from './calendar/slot-text.js';
import { type SlotValues, slotValuesOf } from './calendar/slot-values.js';
import { zoneByName } from './calendar/zones.js';
import { dp, ICAL_NAMESPACE } from './vocabulary.js';
import { describePlace, TYPE } from './write/describe.js';
import { Draft } from './write/draft.js';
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
  /** For a calendar that is followed, and so leaves no slots in the profile: what its events were before, by key. */
  readonly history?: ReadonlyMap<string, readonly EventVersion[]>;
}

export interface ImportResult {
  readonly text: string;
  /** What the profile calls this calendar. */
  readonly name: string;
  /** Its events as they are now, by key. */
  readonly versions: ReadonlyMap<string, EventVersion>;
  readonly summary: MergeSummary & { readonly warnings: string[] };
}

/** Brings a calendar's events into the Turtle text of a profile, which may be empty. */
export function importCalendar(icsText: string, turtleText: string, options: ImportOptions): ImportResult {
  const { file, profileFile, email, otherNames = [] } = options;
  const calendar = parseCalendar(icsText, file);
  const outline = new Draft(
    hideSlots(turtleText, () => true),
    profileFile,
  );
  const { ownerZone, localZone } = zonesFor(outline, calendar.zoneId, options.zone);

  const warnings = new Set<string>();
  const warn = (message: string, line?: number): void =>
    void warnings.add(`${file}${line ? `:${line}` : ''}: ${message}`);
  const owners = ownersOf(calendar, [...(outline.profile.emails ?? []), ...(email ? [email] : [])]);
  const read = withPlacesApart(entriesOf(calendar, { file, ownerZone, owners, warn }));
  const entries = new Map(
    withFewerDetails(withWantedLinks(read, warn), warn).map((entry) => [entry.key, entry]),
  );
  if (calendar.events.length === 0) warn('this calendar has no events');

  const statements = new Map([...entries].map(([key, entry]) => [key, slotValuesOf(entry, localZone)]));
  declarePrefixes(outline, statements);
  const write = slotWriter(outline.document.prefixes);
  const slotOf = (key: string): string => write(key, statements.get(key) as SlotValues);
  const settled = new Set<string>();
  const isSettled = (key: string, slot: string): boolean =>
    statements.has(key) && slot === slotOf(key) && settled.add(key).has(key);
  const draft = new Draft(hideSlots(turtleText, isSettled), profileFile);

  declarePrefixes(draft, statements);
  const needsEmail = email !== undefined && !draft.profile.emails?.includes(email);
  const owner = outline.isEmpty ? draft.owner(ownerZone) : draft.nodeOf(draft.profile);
  if (needsEmail)
    draft.add(owner ?? draft.append({ properties: [[TYPE, [dp('Profile')]]] }), 'email', literal(email));
  const title = calendar.names.at(-1);
  const usualName = title === undefined ? fileNameOf(file) : `${title} (${fileNameOf(file)})`;
  const name = otherNames.includes(usualName) ? file : usualName;
  const merge = new CalendarMerge(draft.document, otherNames);
  merge.merge(name, statements, settled);
  for (const uid of calendar.cancellations) if (!entries.has(keyOf(uid))) merge.remove(keyOf(uid));

  const versions = new Map(
    [...entries].map(([key, { activity, timing }]) => [
      key,
      { title: activity, start: startOf({ zone: timing.zone ?? ownerZone, startWall: timing.start }) },
    ]),
  );
  const changed = [...merge.added, ...merge.updated].map((key) => entries.get(key) as CalendarEntry);
  carryOver(draft, changed, { versions, history: options.history, nodeOf: (key) => merge.nodeOf(key) });
  describePlaces(draft, changed);

  const listed = [...warnings].slice(0, MAX_WARNINGS);
  if (warnings.size > listed.length) listed.push(`${file}: ${warnings.size - listed.length} more warnings`);
  const text = appendSlots(showSlots(draft.document.toString()), merge.added.map(slotOf));
  return { text, name, versions, summary: { ...merge.summary, warnings: listed } };
}

function declarePrefixes({ document }: Draft, statements: ReadonlyMap<string, SlotValues>): void {
  document.declare('dp', DP);
  if ([...statements.values()].some((each) => each.attendee[0] ?? each.relatedTo[0] ?? each.class[0]))
    document.declare('ical', ICAL_NAMESPACE);
}

/** The zone of times that have none of their own; and the same again if each such slot has to state it. */
function zonesFor(
  draft: Draft,
  calendarZoneId: string | undefined,
  given: string | undefined,
): { ownerZone: string; localZone?: string } {
  if (draft.isEmpty) return { ownerZone: given ?? zoneByName(calendarZoneId ?? '') ?? machineZone() };
  const { zone } = draft.profile;
  const owner = draft.nodeOf(draft.profile);
  const namesZone = owner !== undefined && draft.values(owner, 'zone').length > 0;
  if (given === undefined || (namesZone && given === zone)) return { ownerZone: zone };
  return { ownerZone: given, localZone: given };
}

/** States the coordinates that the profile does not know of yet. */
function describePlaces(draft: Draft, entries: readonly CalendarEntry[]): void {
  const located = new Set(draft.profile.places.flatMap(({ name, at }) => (at ? normalName(name) : [])));
  for (const { place, at } of entries) {
    if (place === undefined || !at || located.has(normalName(place))) continue;
    located.add(normalName(place));
    draft.append(describePlace({ name: place, at }));
  }
}
