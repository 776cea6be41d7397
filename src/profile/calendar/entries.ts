import { InputError, LimitError } from '../../model/errors.js';
import { type Point, pointSchema } from '../../model/place.js';
import { calendarTimeOf } from './calendar-time.js';
import type { Calendar, IcalComponent, IcalProperty } from './parse.js';
import { splitSeries } from './split.js';
import { type Timing, TimingReader } from './timing.js';
import { ZoneResolver, zoneByName } from './zones.js';

/** An event, or one changed instance of it: what becomes one slot. */
export interface CalendarEntry {
  /** The same in every export of the calendar. */
  readonly id: string;
  readonly timing: Timing;
  readonly activity: string;
  readonly private: boolean;
  readonly place: string | undefined;
  readonly at: Point | undefined;
}

export interface EntryOptions {
  readonly file: string;
  readonly ownerZone: string;
  warn(message: string, line?: number): void;
}

/** The latest version of an event and of each of its changed instances. */
interface EventVersions {
  master?: IcalComponent;
  readonly changes: Map<string, IcalComponent>;
}

export function entriesOf(calendar: Calendar, setting: EntryOptions): CalendarEntry[] {
  return new EntryReader(calendar, setting).read();
}

class EntryReader {
  private readonly timings: TimingReader;

  constructor(
    private readonly calendar: Calendar,
    private readonly setting: EntryOptions,
  ) {
    const { ownerZone, warn } = setting;
    const calendarZone = calendar.zoneId === undefined ? undefined : zoneByName(calendar.zoneId);
    this.timings = new TimingReader(
      new ZoneResolver(calendar.zones, ownerZone, warn),
      calendarZone,
      ownerZone,
    );
  }

  read(): CalendarEntry[] {
    const families = new Map<string, EventVersions>();
    for (const event of this.calendar.events) {
      const uid = event.text('uid') ?? `${event.text('summary')} ${event.text('dtstart')}`;
      const family: EventVersions = families.get(uid) ?? { changes: new Map() };
      families.set(uid, family);
      const instance = event.text('recurrence-id');
      if (instance === undefined) family.master = this.later(family.master, event);
      else family.changes.set(instance, this.later(family.changes.get(instance), event));
    }
    return [...families].flatMap(([uid, family]) => this.entriesOfEvent(uid, family));
  }

  private later(earlier: IcalComponent | undefined, event: IcalComponent): IcalComponent {
    if (!earlier) return event;
    const [was, is] = [earlier, event].map((each) => Number(each.text('sequence') ?? 0)) as [number, number];
    if (was === is && earlier.text('dtstart') !== event.text('dtstart'))
      this.setting.warn(
        `this event replaces the one on line ${earlier.line}, which has the same UID`,
        event.line,
      );
    return is < was ? earlier : event;
  }

  private entriesOfEvent(uid: string, { master, changes }: EventVersions): CalendarEntry[] {
    if (master && isCancelled(master)) return [];
    const [series, ...extras] = (master && this.timingsOf(master)) ?? [];
    const entries: CalendarEntry[] = [];
    const futures: { id: string; event: IcalComponent; inEvent: number; timing: Timing | undefined }[] = [];
    for (const [instance, event] of changes) {
      const field = event.first('recurrence-id') as IcalProperty;
      const replaced = series && this.at(event, () => this.timings.within(series, calendarTimeOf(field)));
      const timing = isCancelled(event) ? undefined : this.timingsOf(event)?.[0];
      const id = `${uid} ${instance}`;
      if (replaced && /^THISANDFUTURE$/i.test(String(field[1].range)))
        futures.push({ id, event, inEvent: replaced.wall, timing });
      else {
        if (replaced) series.except.push(replaced);
        // Some programs copy the series' rule onto a changed instance.
        if (timing)
          entries.push(entryOf(id, { ...timing, repeat: undefined, also: [], except: [] }, event, master));
      }
    }
    if (!master || !series) return entries;
    let open: { entry: CalendarEntry; shift: number; cancelled?: boolean } = {
      entry: entryOf(uid, series, master),
      shift: 0,
    };
    for (const { id, event, inEvent: at, timing } of futures.sort((a, b) => a.inEvent - b.inEvent)) {
      const from = at + open.shift;
      const inSeries = (wall: number): number =>
        this.timings.within(series, { wall, wholeDay: series.wholeDay, zoneId: timing?.zone }).wall;
      const moved = timing
        ? { start: inSeries(timing.start), end: inSeries(timing.end) }
        : { start: from, end: from };
      const halves = splitSeries(open.entry.timing, from, moved, this.setting.ownerZone);
      if (halves) {
        if (!open.cancelled) entries.push({ ...open.entry, timing: halves[0] });
        open = { entry: entryOf(id, halves[1], event, master), shift: moved.start - at, cancelled: !timing };
      } else if (timing) {
        this.setting.warn(
          'this change to future instances fits no rule, so only its first is moved',
          event.line,
        );
        open.entry.timing.except.push({ wall: from, wholeDay: series.wholeDay });
        entries.push(entryOf(id, timing, event, master));
      }
    }
    const others = extras.map((timing, index) => entryOf(`${uid} +${index}`, timing, master));
    return [...(open.cancelled ? [] : [open.entry]), ...others, ...entries];
  }

  private timingsOf(event: IcalComponent): Timing[] | undefined {
    const dtstart = event.first('dtstart');
    if (!dtstart) this.setting.warn('this event has no DTSTART, so it is left out', event.line);
    if (event.first('exrule')) this.setting.warn('EXRULE is obsolete and is not applied', event.line);
    return dtstart && this.at(event, () => this.timings.read(event, dtstart));
  }

  /** Runs `read`, and gives a refusal the event's name and line. */
  private at<T>(event: IcalComponent, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const Refusal = error instanceof LimitError ? LimitError : InputError;
      const problem = `in the event "${event.text('summary')?.slice(0, 80) ?? UNTITLED}", ${error.problem}`;
      throw new Refusal(problem, { file: this.setting.file, line: event.line });
    }
  }
}

const UNTITLED = 'busy';

function isCancelled(event: IcalComponent): boolean {
  return /^CANCELL?ED$/i.test(event.text('status') ?? '');
}

/** Exchange leaves out of a changed instance whatever is the same as in its series. */
function entryOf(id: string, timing: Timing, event: IcalComponent, master = event): CalendarEntry {
  const located = event.first('location') || pointOf(event) ? event : master;
  const at = pointOf(located);
  return {
    id,
    timing,
    activity: event.text('summary') ?? master.text('summary') ?? UNTITLED,
    private: /^(PRIVATE|CONFIDENTIAL)$/i.test(event.text('class') ?? master.text('class') ?? ''),
    place: located.text('location') ?? (at && `${at.lat}, ${at.lon}`),
    at,
  };
}

function pointOf(event: IcalComponent): Point | undefined {
  const text = event.text('geo') ?? event.text('x-apple-structured-location');
  const [, lat, lon] = /^(?:geo:)?([+-]?[\d.]+)\\?,([+-]?[\d.]+)/.exec(text ?? '') ?? [];
  return lat === undefined ? undefined : pointSchema.safeParse({ lat: Number(lat), lon: Number(lon) }).data;
}
