import { WINDOWS_TO_IANA_MAP } from 'windows-iana';
import { InputError } from '../../model/errors.js';
import { monthOf, startOfMonth } from '../wall-time.js';
import { isZone, type Zone, zoneNamed } from '../zone.js';
import { formatZoneRules, isZoneRules, type Observance, parseOffsetMs, slotZone } from '../zone-rules.js';
import { calendarTimeOf, repeatOf, valuesOf } from './calendar-time.js';
import type { IcalComponent } from './parse.js';

const WINDOWS_ZONES = new Map(
  WINDOWS_TO_IANA_MAP.filter(({ territory }) => territory === '001').map(({ windowsName, iana }) => [
    windowsName.toLowerCase(),
    iana[0] as string,
  ]),
);

/** An IANA zone stands for a calendar's own if they agree from the year in question through this many. */
const MATCHED_YEARS = 3;

/**
 * Finds the zone for each of a calendar's TZIDs. An IANA zone is best, since its slots then follow later changes in
 * the law. A zone that matches none is given by the calendar's own rules.
 */
export class ZoneResolver {
  private readonly found = new Map<string, string>();
  private readonly matches = new Map<string, string>();

  constructor(
    private readonly definitionOf: (zoneId: string) => IcalComponent | undefined,
    private readonly fallback: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** `wall` is a time at which the zone is in use. */
  resolve(zoneId: string, wall: number): string {
    const zone = this.found.get(zoneId) ?? this.find(zoneId);
    this.found.set(zoneId, zone);
    return isZoneRules(zone) ? this.match(zone, wall) : zone;
  }

  private find(zoneId: string): string {
    // Abbreviations come last: to the system, BST is in Bangladesh.
    const zone =
      zoneByName(zoneId) ?? rulesOf(this.definitionOf(zoneId)) ?? (isZone(zoneId) ? zoneId : undefined);
    if (zone === undefined)
      this.warn(`the time zone "${zoneId}" is unknown, so ${this.fallback} stands in for it`);
    return zone ?? this.fallback;
  }

  /** For a name such as Outlook's "Customized Time Zone": an IANA zone that changes just as it does. */
  private match(rules: string, wall: number): string {
    const january = monthOf(wall) - (monthOf(wall) % 12);
    const key = `${january} ${rules}`;
    const [from, to] = [startOfMonth(january), startOfMonth(january + 12 * MATCHED_YEARS)];
    const zone =
      this.matches.get(key) ??
      [this.fallback, ...WINDOWS_ZONES.values()].find(
        (name) => isZone(name) && agree(zoneNamed(name), slotZone(rules), from, to),
      ) ??
      rules;
    this.matches.set(key, zone);
    return zone;
  }
}

function agree(a: Zone, b: Zone, from: number, to: number): boolean {
  for (let time = from; time < to; time = Math.min(a.steadyUntil(time, to), b.steadyUntil(time, to)))
    if (a.offsetMs(time) !== b.offsetMs(time)) return false;
  return true;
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

/** A VTIMEZONE as a slot's zone; undefined if it cannot be used. */
function rulesOf(definition: IcalComponent | undefined): string | undefined {
  try {
    const observances = definition?.children.flatMap(observancesOf) ?? [];
    if (observances.length === 0) return undefined;
    const rules = formatZoneRules(observances);
    return slotZone(rules) && rules;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function observancesOf(part: IcalComponent): Observance[] {
  const [start, rule] = [part.first('dtstart'), part.first('rrule')];
  if (!start) return [];
  const offsetMs = parseOffsetMs(part.text('tzoffsetto') ?? '');
  const offsets = {
    offsetMs,
    offsetBeforeMs: parseOffsetMs(part.text('tzoffsetfrom') ?? part.text('tzoffsetto') ?? ''),
  };
  const dates = part
    .all('rdate')
    .flatMap((field) => valuesOf(field).map((value) => calendarTimeOf(field, value)));
  return [
    { ...offsets, startWall: calendarTimeOf(start).wall, repeat: rule && repeatOf(rule) },
    ...dates.map(({ wall }) => ({ ...offsets, startWall: wall, repeat: undefined })),
  ];
}
