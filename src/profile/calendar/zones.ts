import { WINDOWS_TO_IANA_MAP } from 'windows-iana';
import { MINUTE_MS } from '../../util/clock.js';
import { Recurrence } from '../recurrence.js';
import { monthOf, startOfMonth } from '../wall-time.js';
import { isZone, zoneNamed } from '../zone.js';
import { calendarTimeOf, repeatOf, valuesOf } from './calendar-time.js';
import type { IcalComponent } from './parse.js';

const WINDOWS_ZONES = new Map(
  WINDOWS_TO_IANA_MAP.filter(({ territory }) => territory === '001').map(({ windowsName, iana }) => [
    windowsName.toLowerCase(),
    iana[0] as string,
  ]),
);

/** Finds the IANA zone for each of a calendar's TZIDs, so that its slots follow later changes in the law. */
export class ZoneResolver {
  private readonly found = new Map<string, string>();
  private readonly definitions: ReadonlyMap<string | undefined, IcalComponent>;

  constructor(
    definitions: readonly IcalComponent[],
    private readonly fallback: string,
    private readonly warn: (message: string) => void,
  ) {
    this.definitions = new Map(definitions.map((zone) => [zone.text('tzid'), zone]));
  }

  /** `wall` is a time at which the zone is in use. */
  resolve(zoneId: string, wall: number): string {
    let zone = this.found.get(zoneId);
    if (zone === undefined) {
      // Abbreviations come last: to the system, BST is in Bangladesh.
      zone = zoneByName(zoneId) ?? this.byOffsets(zoneId, wall) ?? (isZone(zoneId) ? zoneId : undefined);
      if (zone === undefined)
        this.warn(`the time zone "${zoneId}" is unknown, so ${this.fallback} stands in for it`);
      zone ??= this.fallback;
      this.found.set(zoneId, zone);
    }
    return zone;
  }

  /** For a name such as Outlook's "Customized Time Zone": a zone that changes just as it does in that year. */
  private byOffsets(zoneId: string, wall: number): string | undefined {
    const definition = this.definitions.get(zoneId);
    const offsets = definition ? offsetsInYear(definition, wall) : [];
    if (offsets.length === 0) return undefined;
    return [this.fallback, ...WINDOWS_ZONES.values()].find(
      (name) =>
        isZone(name) && offsets.every(([time, offsetMs]) => zoneNamed(name).offsetMs(time) === offsetMs),
    );
  }
}

/** An IANA name, perhaps behind a vendor's prefix such as `/mozilla.org/20050126_1/`, or a Windows name. */
export function zoneByName(zoneId: string): string | undefined {
  const name = zoneId
    .slice(0, 200)
    .trim()
    .replace(/^"|[":]+$/g, '');
  if (/^(UTC|GMT|Z)$/i.test(name)) return 'UTC';
  const path = name.split('/');
  const endings = [3, 2].map((length) => path.slice(-length).join('/'));
  return (
    WINDOWS_ZONES.get(name.toLowerCase()) ?? endings.find((ending) => ending.includes('/') && isZone(ending))
  );
}

/** Instants, with the offset that a VTIMEZONE gives each: either side of each change, or else all year. */
function offsetsInYear(definition: IcalComponent, wall: number): [time: number, offsetMs: number][] {
  const january = monthOf(wall) - (monthOf(wall) % 12);
  const [first, next] = [startOfMonth(january), startOfMonth(january + 12)];
  const offsets: [number, number][] = [];
  let latest = { start: -Infinity, offsetMs: Number.NaN };
  for (const observance of definition.children) {
    const [field, rule] = [observance.first('dtstart'), observance.first('rrule')];
    if (!field) continue;
    const start = calendarTimeOf(field).wall;
    const [before, after] = [offsetOf(observance, 'tzoffsetfrom'), offsetOf(observance, 'tzoffsetto')];
    const listed = observance
      .all('rdate')
      .flatMap((each) => valuesOf(each).map((value) => calendarTimeOf(each, value).wall));
    const repeated = rule
      ? new Recurrence(repeatOf(rule), start, zoneNamed('UTC')).startFrom(first)
      : Infinity;
    for (const change of [start, repeated, ...listed]) {
      if (change >= first && change < next && before !== after)
        offsets.push([change - before - 1, before], [change - before, after]);
      else if (change < next && change > latest.start) latest = { start: change, offsetMs: after };
    }
  }
  if (offsets.length > 0 || Number.isNaN(latest.offsetMs)) return offsets;
  return [first, startOfMonth(january + 6)].map((time) => [time, latest.offsetMs]);
}

function offsetOf(observance: IcalComponent, name: string): number {
  const [, sign, hours, minutes] = /^([+-])(\d\d):(\d\d)/.exec(observance.text(name) ?? '') ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}
