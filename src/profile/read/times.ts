import { localNameOf } from '../../formats/rdf/base.js';
import { InputError, LimitError } from '../../model/errors.js';
import { isLiteral, textOf } from '../../model/terms.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import type { DatedSlot, WeeklySlot } from '../model.js';
import { checkRepeat, ICAL_DAYS, MAX_EXCEPT_RULES } from '../repeat-rule.js';
import type { Property } from '../vocabulary.js';
import { isDated, isWholeDay, midnightOf, parseWall } from '../wall-time.js';
import { DAY_SECONDS, EVERY_DAY, parseClock, parseDays } from '../week.js';
import { zoneNamed } from '../zone.js';
import { slotZone } from '../zone-rules.js';
import { listed, optional, type ProfileNode } from './node.js';

export type SlotTimes = Omit<WeeklySlot, 'activities'> | Omit<DatedSlot, 'activities'>;

/** The first Monday of 2001, from which a weekly slot in a zone of its own repeats. */
const FIRST_MONDAY = Date.UTC(2001, 0, 1);

export function readZone(node: ProfileNode | undefined): string | undefined {
  return node?.read('zone', (name) => zoneNamed(name) && name);
}

export function readTimes(node: ProfileNode, profileZone: string): SlotTimes | undefined {
  const zone = node.read('zone', (text) => slotZone(text) && text) ?? profileZone;
  if (isDated(textOf(node.one('start')?.term ?? '').trim())) return readDated(node, zone);
  refuse(node, ['repeat', 'repeatFrom', 'also'], 'needs a "start" with a date, such as "2026-03-02T09:30"');
  const [start, end] = [readClock(node, 'start'), readClock(node, 'end')];
  const days = new Set(
    node.readAll('days', (text, term) => parseDays(isLiteral(term) ? text : localNameOf(text))).flat(),
  );
  if (start === undefined || end === undefined) return undefined;
  if (start === DAY_SECONDS) return node.lacks('a slot cannot start at 24:00; write "00:00" on the next day');
  const weekdays = EVERY_DAY.filter((day) => days.size === 0 || days.has(day));
  if (zone === profileZone && !node.has('except'))
    return { kind: 'weekly', weekdays, startSecond: start, endSecond: end % DAY_SECONDS };
  const midnight = FIRST_MONDAY + ((weekdays[0] ?? 1) - 1) * DAY_MS;
  return {
    ...readExceptions(node, zone),
    startWall: midnight + start * SECOND_MS,
    endWall: midnight + (end > start ? end : end + DAY_SECONDS) * SECOND_MS,
    repeat: `FREQ=WEEKLY;BYDAY=${weekdays.map((day) => ICAL_DAYS[day - 1]).join(',')}`,
  };
}

function readClock(node: ProfileNode, edge: 'start' | 'end'): number | undefined {
  if (node.has(edge)) return node.read(edge, parseClock);
  if (!node.has(`${edge}Hrs`)) return node.lacks(`this slot has no "${edge}"; give a time such as "08:30"`);
  const hours = node.number(`${edge}Hrs`, 0, 24);
  const rest = (node.number(`${edge}Mins`, 0, 59) ?? 0) * 60 + (node.number(`${edge}Secs`, 0, 59) ?? 0);
  if (hours === 24 && rest > 0) return node.lacks(`this slot's ${edge} is after 24:00`);
  return hours === undefined ? undefined : Math.round(hours * 3600 + rest);
}

function readDated(node: ProfileNode, zone: string): SlotTimes | undefined {
  refuse(node, ['days'], 'goes with a time of day; with a date, use "repeat"');
  const startWall = node.read('start', (text) => parseWall(text, slotZone(zone)));
  if (startWall === undefined) return undefined;
  const parseEnd = (text: string): number => {
    if (!isDated(text)) {
      const end = midnightOf(startWall) + parseClock(text) * SECOND_MS;
      return end > startWall ? end : end + DAY_MS;
    }
    // People name the last day of a stay, not the day after it.
    const end = parseWall(text, slotZone(zone)) + (isWholeDay(text) ? DAY_MS : 0);
    if (end < startWall) throw new InputError(`the end, ${text}, is before the start`);
    return end;
  };
  const wholeDay = isWholeDay(node.text('start') ?? '');
  if (!wholeDay && !node.has('end')) return node.lacks('this slot has no "end"');
  return {
    ...readExceptions(node, zone),
    startWall,
    endWall: node.read('end', parseEnd) ?? startWall + DAY_MS,
    ...optional('repeat', node.read('repeat', checkRepeat)),
    ...optional(
      'repeatFromWall',
      node.read('repeatFrom', (text) => parseWall(text, slotZone(zone))),
    ),
    alsoWalls: node.readAll(
      'also',
      (text) => parseWall(text, slotZone(zone)) + (isWholeDay(text) ? startWall - midnightOf(startWall) : 0),
    ),
  };
}

function readExceptions(
  node: ProfileNode,
  zone: string,
): Omit<DatedSlot, 'activities' | 'startWall' | 'endWall'> {
  const exceptWalls: number[] = [];
  const exceptDayWalls: number[] = [];
  const exceptRepeats: string[] = [];
  node.readAll('except', (text) => {
    if (!text.includes('='))
      (isWholeDay(text) ? exceptDayWalls : exceptWalls).push(parseWall(text, slotZone(zone)));
    else if (exceptRepeats.push(checkRepeat(text)) > MAX_EXCEPT_RULES)
      throw new LimitError(`this slot has over the limit of ${MAX_EXCEPT_RULES} rules under "except"`);
  });
  return {
    kind: 'dated',
    zone,
    alsoWalls: [],
    exceptWalls,
    exceptDayWalls,
    ...listed('exceptRepeats', exceptRepeats),
  };
}

function refuse(node: ProfileNode, properties: readonly Property[], reason: string): void {
  for (const property of properties) {
    const [value] = node.all(property);
    if (value) node.problems.add(value.line, `"${property}" ${reason}`);
  }
}
