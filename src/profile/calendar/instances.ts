import { DAY_MS } from '../../util/clock.js';
import { DatedStarts } from '../dated-starts.js';
import { midnightOf } from '../wall-time.js';
import { slotZone } from '../zone-rules.js';
import type { Timing } from './timing.js';

export function startsOf(
  { zone, start, repeat, exceptRepeats, also, except }: Timing,
  ownerZone: string,
): DatedStarts {
  const exceptWalls = except.flatMap(({ wall, wholeDay }) => (wholeDay ? [] : wall));
  const exceptDayWalls = except.flatMap(({ wall, wholeDay }) => (wholeDay ? wall : []));
  const slot = { startWall: start, repeat, exceptRepeats, alsoWalls: also, exceptWalls, exceptDayWalls };
  return new DatedStarts(slot, slotZone(zone ?? ownerZone));
}

/** Whether a RECURRENCE-ID names one of the starts. Exchange names an instance by the midnight before it. */
export function hasInstance(starts: DatedStarts, { wall }: { readonly wall: number }): boolean {
  const next = starts.startFrom(wall);
  return wall === midnightOf(wall) ? next < wall + DAY_MS : next === wall;
}
