import { InputError, LimitError } from '../../model/errors.js';
import { type Point, pointSchema } from '../../model/place.js';
import type { DatedStarts } from '../dated-starts.js';
import { calendarTimeOf } from './calendar-time.js';
import { keyOf } from './event-key.js';
import { hasInstance, startsOf } from './instances.js';
import { type Consent, consentTo, guestsOf, peopleIn } from './notes/consent.js';
import { linksIn } from './notes/links.js';
import { mentionsIn } from './notes/mentions.js';
import { withoutAddresses } from './notes/text.js';
import { type Calendar, type CalendarPart, type IcalComponent, type IcalProperty, uidOf } from './parse.js';
import { splitSeries } from './split.js';
import { type Timing, TimingReader } from './timing.js';
import { ZoneResolver, zoneByName } from './zones.js';

/** An event, or one changed instance of it: what becomes one slot. */
export interface CalendarEntry {
  /** The same in every export of the calendar. */
  readonly key: string;
  /** The same for a series and its changed instances. */
  readonly seriesKey: string;
  readonly timing: Timing;
  readonly activity: string;
  readonly private: boolean;
  readonly place: string | undefined;
  readonly at: Point | undefined;
  readonly mentions: readonly string[];
  readonly links: readonly string[];
  readonly guests: readonly string[];
  /** Whether the owner wants its links fetched. */
  readonly consent: Consent;
}

export interface EntryOptions {
  readonly file: string;
  readonly ownerZone: string;
  /** The owner's email addresses, if they are known. */
  readonly owners: readonly string[];
  warn(message: string, line?: number): void;
}

/** The latest version of an event and of each of its changed instances. */
interface EventVersions {
  master?: IcalComponent;
  readonly changes: Map<string, IcalComponent>;
}

/** An event with a RECURRENCE-ID, which stands in for one instance of a series, or for it and all that follow. */
interface Change {
  readonly id: string;
  readonly event: IcalComponent;
  /** Undefined if the calendar lacks the series. */
  readonly replaces: Timing['except'][number] | undefined;
  /** Undefined if it is cancelled. */
  readonly timing: Timing | undefined;
}

export function entriesOf(calendar: Calendar, options: EntryOptions): CalendarEntry[] {
  return new EntryReader(calendar, options).read();
}

class EntryReader {
  private readonly readers = new Map<CalendarPart, TimingReader>();

  constructor(
    private readonly calendar: Calendar,
    private readonly options: EntryOptions,
  ) {}

  read(): CalendarEntry[] {
    const versionsByUid = new Map<string, EventVersions>();
    for (const event of this.calendar.events) {
      const uid = uidOf(event);
      const versions: EventVersions = versionsByUid.get(uid) ?? { changes: new Map() };
      versionsByUid.set(uid, versions);
      const instance = event.text('recurrence-id');
      if (instance === undefined) versions.master = this.later(versions.master, event);
      else versions.changes.set(instance, this.later(versions.changes.get(instance), event));
    }
    // Each entry counts by itself, since the owner may decline a series and still go to some of its instances.
    return [...versionsByUid]
      .flatMap(([uid, versions]) => this.entriesOfEvent(uid, versions))
      .filter(({ consent }) => consent !== 'declined');
  }

  /** Each of the calendars in a file has its own zones. One that it uses and does not define may be in another. */
  private readerOf({ part }: IcalComponent): TimingReader {
    const { ownerZone, warn } = this.options;
    const definitionOf = (id: string): IcalComponent | undefined =>
      part.zones.get(id) ?? this.calendar.zones.get(id);
    const reader =
      this.readers.get(part) ??
      new TimingReader(
        new ZoneResolver(definitionOf, ownerZone, warn),
        zoneByName(part.zoneId ?? ''),
        ownerZone,
      );
    this.readers.set(part, reader);
    return reader;
  }

  private later(earlier: IcalComponent | undefined, event: IcalComponent): IcalComponent {
    if (!earlier) return event;
    if (sequenceOf(earlier) === sequenceOf(event) && earlier.text('dtstart') !== event.text('dtstart'))
      this.options.warn(
        `this event replaces the one on line ${earlier.line}, which has the same UID`,
        event.line,
      );
    return sequenceOf(event) < sequenceOf(earlier) ? earlier : event;
  }

  private entriesOfEvent(uid: string, { master, changes }: EventVersions): CalendarEntry[] {
    if (master && isCancelled(master)) return [];
    const timings = (master && this.timingsOf(master)) ?? [];
    const [series, ...extras] = timings;
    const moved: CalendarEntry[] = [];
    const futures: Change[] = [];
    for (const change of this.currentChanges(uid, changes, master, timings)) {
      const { id, event, replaces, timing } = change;
      if (replaces && /^THISANDFUTURE$/i.test(String(event.first('recurrence-id')?.[1].range)))
        futures.push(change);
      else {
        if (replaces) series?.except.push(replaces);
        // Some programs copy the series' rule onto a changed instance.
        const once = timing && { ...timing, repeat: undefined, exceptRepeats: [], also: [], except: [] };
        if (once) moved.push(this.entryOf(id, once, event, master));
      }
    }
    if (!master || !series) return moved;
    const parts = this.splitAt(futures, this.entryOf(uid, series, master), master);
    const others = extras.map((timing, index) => this.entryOf(`${uid} +${index}`, timing, master));
    return [...parts, ...others, ...moved];
  }

  /** The latest change to each instance, less those whose instance a newer version of the series has dropped. */
  private currentChanges(
    uid: string,
    events: EventVersions['changes'],
    master: IcalComponent | undefined,
    timings: readonly Timing[],
  ): Change[] {
    const [series] = timings;
    const latest = new Map<number | string, Change>();
    let starts: DatedStarts[] | undefined;
    for (const [instance, event] of events) {
      const field = event.first('recurrence-id') as IcalProperty;
      const replaces =
        series && this.inEvent(event, () => this.readerOf(event).within(series, calendarTimeOf(field)));
      if (replaces && master && sequenceOf(event) < sequenceOf(master)) {
        starts ??= timings.map((timing) => startsOf(timing, this.options.ownerZone));
        if (!starts.some((each) => hasInstance(each, replaces))) continue;
      }
      // Two versions of one change may name its instance in different zones.
      const key = replaces?.wall ?? instance;
      if (this.later(latest.get(key)?.event, event) !== event) continue;
      const timing = isCancelled(event) ? undefined : this.timingsOf(event)?.[0];
      latest.set(key, { id: `${uid} ${instance}`, event, replaces, timing });
    }
    return [...latest.values()];
  }

  /** The parts of a series, in order, between its changes to "this and future" instances. */
  private splitAt(changes: readonly Change[], whole: CalendarEntry, master: IcalComponent): CalendarEntry[] {
    const series = whole.timing;
    const wallOf = ({ replaces }: Change): number => replaces?.wall ?? 0;
    const parts: CalendarEntry[] = [];
    let rest = { entry: whole, shift: 0, cancelled: false };
    for (const change of changes.toSorted((a, b) => wallOf(a) - wallOf(b))) {
      const { id, event, timing } = change;
      const at = wallOf(change) + rest.shift;
      const inSeries = (wall: number): number =>
        this.readerOf(event).within(
          series,
          { wall, wholeDay: series.wholeDay, zoneId: undefined },
          timing?.zone,
        ).wall;
      const moved = timing
        ? { start: inSeries(timing.start), end: inSeries(timing.end) }
        : { start: at, end: at };
      const [before, after] = splitSeries(rest.entry.timing, at, moved, this.options.ownerZone);
      if (timing && series.exceptRepeats.some((rule) => /COUNT|INTERVAL/.test(rule) || !rule.includes('BY')))
        this.options.warn(
          "the series' EXRULE is counted afresh from this change on; check its dates",
          event.line,
        );
      if (!rest.cancelled) parts.push({ ...rest.entry, timing: before });
      rest = {
        entry: this.entryOf(id, after, event, master),
        shift: moved.start - wallOf(change),
        cancelled: !timing,
      };
    }
    return rest.cancelled ? parts : [...parts, rest.entry];
  }

  /** Exchange leaves out of a changed instance whatever is the same as in its series. */
  private entryOf(id: string, timing: Timing, event: IcalComponent, master = event): CalendarEntry {
    const located = event.first('location') || pointOf(event) ? event : master;
    const at = pointOf(located);
    const { notes } = event.notes.length > 0 ? event : master;
    const title = event.text('summary') ?? master.text('summary') ?? UNTITLED;
    const key = keyOf(id);
    const people = peopleIn(event, master);
    const location = located.text('location') ?? '';
    return {
      key,
      seriesKey: id === uidOf(master) ? key : keyOf(uidOf(master)),
      timing,
      activity: title,
      private: isPrivate(event) || isPrivate(master),
      place: withoutAddresses(location) || (at && `${at.lat}, ${at.lon}`),
      at,
      mentions: mentionsIn(notes, [title, location]),
      links: linksIn(notes, [title, location]),
      guests: guestsOf(people, this.options.owners),
      consent: consentTo(event, people, this.options.owners),
    };
  }

  private timingsOf(event: IcalComponent): Timing[] | undefined {
    const dtstart = event.first('dtstart');
    if (!dtstart) this.options.warn('this event has no DTSTART, so it is left out', event.line);
    return dtstart && this.inEvent(event, () => this.readerOf(event).read(event, dtstart));
  }

  /** Runs `read`, and gives a refusal the event's name and line. */
  private inEvent<T>(event: IcalComponent, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const Refusal = error instanceof LimitError ? LimitError : InputError;
      const problem = `in the event "${event.text('summary')?.slice(0, 80) ?? UNTITLED}", ${error.problem}`;
      throw new Refusal(problem, { file: this.options.file, line: event.line });
    }
  }
}

const UNTITLED = 'busy';

function sequenceOf(event: IcalComponent): number {
  return Number(event.text('sequence') ?? 0);
}

function isPrivate(event: IcalComponent): boolean {
  return /^(PRIVATE|CONFIDENTIAL)$/i.test(event.text('class') ?? '');
}

/** Outlook keeps a meeting that was called off or declined, and says so before its title, in the owner's language. */
const CANCELLED_TITLE =
  /^(cancell?ed( event)?|declined|abgesagt|abgelehnt|annulée?|refusée?|cancelad[ao]|rechazad[ao]|annullat[ao]|geannuleerd|inställ[dt]|annulleret|avlyst|peruutettu|anulowano|zrušeno|отменено|キャンセル済み|已取消|취소됨)\s?[:：]/iu;

function isCancelled(event: IcalComponent): boolean {
  return (
    event.part.cancels ||
    /^CANCELL?ED$/i.test(event.text('status') ?? '') ||
    CANCELLED_TITLE.test(event.text('summary') ?? '')
  );
}

function pointOf(event: IcalComponent): Point | undefined {
  const text = event.text('geo') ?? event.text('x-apple-structured-location');
  const [, lat, lon] = /^(?:geo:)?([+-]?[\d.]+)\\?,([+-]?[\d.]+)/.exec(text ?? '') ?? [];
  return lat === undefined ? undefined : pointSchema.safeParse({ lat: Number(lat), lon: Number(lon) }).data;
}
