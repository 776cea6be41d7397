// A calendar may define a zone that no IANA zone matches. Its slots then carry the rules themselves as their zone:
// "+02:00 from 1601-01-01T02:00+01:00 FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3 | +01:00 from …".
import { InputError, LimitError } from '../model/errors.js';
import { BoundedMap } from '../util/bounded-map.js';
import { DAY_MS, MINUTE_MS } from '../util/clock.js';
import { Recurrence } from './recurrence.js';
import { parseRepeat } from './repeat-rule.js';
import { formatOffset, formatWall, parseWall } from './wall-time.js';
import { Zone, zoneNamed } from './zone.js';

const MAX_OBSERVANCES = 200;
const MAX_CACHED_ZONES = 100;
const YEAR_MS = 366 * DAY_MS;
const OBSERVANCE = /^([+-]\d\d:\d\d) from (\S+)([+-]\d\d:\d\d)(?: (\S+))?$/;

/** A change of the clocks, which may recur: STANDARD or DAYLIGHT in a VTIMEZONE (RFC 5545, 3.6.5). */
export interface Observance {
  /** On the clock as it was before the change. */
  readonly startWall: number;
  readonly offsetBeforeMs: number;
  readonly offsetMs: number;
  readonly repeat: string | undefined;
}

export function formatZoneRules(observances: readonly Observance[]): string {
  return observances
    .map(({ startWall, offsetBeforeMs, offsetMs, repeat }) =>
      `${formatOffset(offsetMs)} from ${formatWall(startWall)}${formatOffset(offsetBeforeMs)} ${repeat ?? ''}`.trim(),
    )
    .join(' | ');
}

export function isZoneRules(text: string): boolean {
  return text.includes(' from ');
}

const zones = new BoundedMap<string, Zone>(MAX_CACHED_ZONES);

/** The converter for a slot's zone, which is an IANA name or a list of rules. */
export function slotZone(text: string): Zone {
  if (!isZoneRules(text)) return zoneNamed(text);
  const zone = zones.get(text) ?? zoneOf(parseZoneRules(text));
  zones.set(text, zone);
  return zone;
}

/** `+01:00` in milliseconds; NaN for anything else. */
export function parseOffsetMs(text: string): number {
  const [, sign, hours, minutes] = /^([+-])([01]\d):([0-5]\d)/.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

function parseZoneRules(text: string): Observance[] {
  const parts = text.split('|');
  if (parts.length > MAX_OBSERVANCES)
    throw new LimitError(`the zone has over the limit of ${MAX_OBSERVANCES} rules`);
  return parts.map((part) => {
    const [, after = '', start = '', before = '', repeat] = OBSERVANCE.exec(part.trim()) ?? [];
    const offsets = { offsetMs: parseOffsetMs(after), offsetBeforeMs: parseOffsetMs(before) };
    if (
      Number.isNaN(offsets.offsetMs + offsets.offsetBeforeMs) ||
      (repeat && !repeat.includes('FREQ=YEARLY'))
    )
      throw new InputError(
        `"${part.trim()}" is not a zone's rule such as "+02:00 from 2026-03-29T02:00+01:00 FREQ=YEARLY;BYMONTH=3;BYDAY=-1SU"`,
      );
    return { ...offsets, startWall: parseWall(start, zoneNamed('UTC')), repeat };
  });
}

function zoneOf(observances: readonly Observance[]): Zone {
  const changes = observances.map((each) => ({ offsetMs: each.offsetMs, lastAt: lastChangeFinder(each) }));
  const earliest = observances.reduce((first, each) => (each.startWall < first.startWall ? each : first));
  return new Zone((time) => {
    let latest = { at: -Infinity, offsetMs: earliest.offsetBeforeMs };
    for (const { offsetMs, lastAt } of changes) {
      const at = lastAt(time);
      if (at > latest.at) latest = { at, offsetMs };
    }
    return latest.offsetMs;
  });
}

/** Gives a function that finds the observance's last change at or before a time; -Infinity if there is none. */
function lastChangeFinder({ startWall, offsetBeforeMs, repeat }: Observance): (time: number) => number {
  const clock = new Zone(() => offsetBeforeMs);
  const recurrence = repeat === undefined ? undefined : new Recurrence(repeat, startWall, clock);
  const untilWall = repeat === undefined ? startWall : parseRepeat(repeat, clock).untilWall;
  // Two changes in a row. Most calls ask about the same year as the call before.
  let found = { wall: -Infinity, nextWall: startWall };
  return (time) => {
    const wall = time + offsetBeforeMs;
    if (wall < startWall) return -Infinity;
    if (wall < found.wall || wall >= found.nextWall) {
      // A recurrence only searches forward, so start a year back, and farther if that finds nothing.
      let next = Infinity;
      for (let backMs = YEAR_MS; next > wall; backMs *= 8) {
        const from = Math.min(wall, untilWall) - backMs;
        next = recurrence && from > startWall ? recurrence.startFrom(from) : startWall;
      }
      for (; next <= wall; next = found.nextWall)
        found = { wall: next, nextWall: recurrence?.startFrom(next + 1) ?? Infinity };
    }
    return found.wall - offsetBeforeMs;
  };
}
