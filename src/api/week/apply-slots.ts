import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { literal, type Term, textOf } from '../../model/terms.js';
import type { DatedSlot, Slot, WeeklySlot } from '../../profile/model.js';
import { ICAL_DAYS, withDaysMoved } from '../../profile/repeat-rule.js';
import { Schedule } from '../../profile/schedule.js';
import { formatWall, isDated, isWholeDay, midnightOf } from '../../profile/wall-time.js';
import { DAY_SECONDS, EVERY_DAY, formatClock, formatDays } from '../../profile/week.js';
import { describeSlot, describeSlotText, literals } from '../../profile/write/describe.js';
import type { Draft } from '../../profile/write/draft.js';
import { slotZone } from '../../profile/zone-rules.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import type { EditOf } from './edits.js';

const modulo = (value: number, by: number): number => ((value % by) + by) % by;

export function slotAt(draft: Draft, index: number): Slot {
  const slot = draft.profile.slots[index];
  if (!slot) throw new InputError('that slot is no longer in the profile');
  return slot;
}

/** A weekly slot with skipped days is read as a dated one that repeats. This gives it back as the owner wrote it. */
export function asWritten(draft: Draft, slot: Slot): Slot {
  if (slot.kind === 'weekly' || slot.zone !== draft.profile.zone) return slot;
  if (isDated(textOf(draft.values(draft.nodeOf(slot) as Term, 'start')[0] ?? ''))) return slot;
  const days = slot.repeat?.split('BYDAY=')[1]?.split(',') ?? [];
  const secondOf = (wall: number): number => (wall % DAY_MS) / SECOND_MS;
  return {
    ...slot,
    kind: 'weekly',
    weekdays: EVERY_DAY.filter((day) => days.includes(ICAL_DAYS[day - 1] as string)),
    startSecond: secondOf(slot.startWall),
    endSecond: secondOf(slot.endWall),
  };
}

/** Finds a slot that is about to change. Once the owner has changed it, it no longer counts as learned. */
function forEditing(draft: Draft, index: number): [Slot, Term] {
  const slot = slotAt(draft, index);
  const node = draft.nodeOf(slot) as Term;
  draft.set(node, 'confidence', []);
  return [asWritten(draft, slot), node];
}

export function addSlot(draft: Draft, slot: EditOf<'add-slot'>): void {
  draft.append(describeSlot(slot, draft.refer));
}

/** An end at or before the start is on the next day. */
export function addOneOff(
  draft: Draft,
  { date, startSecond, endSecond, activities }: EditOf<'add-one-off'>,
): void {
  const wallAt = (second: number): string => formatWall(Date.parse(date) + second * SECOND_MS);
  const times = {
    start: wallAt(startSecond),
    end: wallAt(endSecond > startSecond ? endSecond : endSecond + DAY_SECONDS),
  };
  draft.append(describeSlotText(times, activities, draft.refer));
}

export function removeSlot(draft: Draft, { index }: Pick<EditOf<'remove-slot'>, 'index'>): void {
  draft.remove(forEditing(draft, index)[1]);
}

export function setSlot(
  draft: Draft,
  { index, weekdays, activities, place }: Omit<EditOf<'set-slot'>, 'kind'>,
): void {
  const [slot, node] = forEditing(draft, index);
  if (weekdays) draft.set(node, 'days', literals(formatDays(weekdays)));
  if (place !== undefined) draft.set(node, 'place', place === '' ? [] : [draft.refer('Place', place)]);
  if (!activities) return;
  const had = slot.activities.map(normalName);
  for (const name of activities) {
    if (!had.includes(normalName(name))) draft.add(node, 'activity', draft.refer('Activity', name));
  }
  for (const name of slot.activities) {
    if (!activities.map(normalName).includes(normalName(name))) unlinkActivity(draft, node, name);
  }
}

/** Either may point at the other. */
function unlinkActivity(draft: Draft, slot: Term, activity: string): void {
  for (const alias of draft.aliases('Activity', activity)) {
    if (draft.values(slot, 'activity').includes(alias)) draft.unlink(slot, 'activity', alias);
    if (draft.values(alias, 'slot').includes(slot)) draft.unlink(alias, 'slot', slot);
  }
}

/** Leaves one occurrence out of a series, and with `keep` adds it again as a one-off. */
export function skipOccurrence(draft: Draft, { index, time, keep }: EditOf<'skip-occurrence'>): void {
  const [slot, node] = forEditing(draft, index);
  const schedule = new Schedule({ ...draft.profile, slots: [slotAt(draft, index)] });
  const nearby = schedule.between(time - DAY_MS, time + DAY_MS);
  const occurrence = nearby.find(({ start }) => start === time);
  if (!occurrence) throw new InputError('that slot no longer has this time');
  const zone = slot.kind === 'dated' ? slot.zone : draft.profile.zone;
  const written = (instant: number): string => formatWall(slotZone(zone).wallOf(instant));
  const [start, end] = [written(time), written(occurrence.end)];
  // A skipped day stays skipped when the hours of the series change. Only a series with several starts a day needs more.
  const hasOthers = nearby.some(
    (other) => other.start !== time && written(other.start).slice(0, 10) === start.slice(0, 10),
  );
  draft.add(node, 'except', literal(hasOthers ? start : start.slice(0, 10)));
  if (!keep) return;
  const own = { start, end, place: slot.place, zone: zone === draft.profile.zone ? undefined : zone };
  const copy = draft.append(describeSlotText(own, slot.activities, draft.refer));
  for (const property of ['mentions', 'link', 'attendee'] as const)
    draft.set(copy, property, draft.values(node, property));
}

export function moveSlot(draft: Draft, move: EditOf<'move-slot'>): void {
  const [slot, node] = forEditing(draft, move.index);
  if (slot.kind === 'weekly') moveWeekly(draft, node, slot, move);
  else moveDated(draft, node, slot, move);
}

/** The hours change on all its days. Sideways, only the day that was moved changes, if the new one is free. */
function moveWeekly(draft: Draft, node: Term, slot: WeeklySlot, move: EditOf<'move-slot'>): void {
  const length =
    (modulo(slot.endSecond - slot.startSecond, DAY_SECONDS) || DAY_SECONDS) +
    move.endSeconds -
    move.startSeconds;
  if (length <= 0 || length > DAY_SECONDS)
    throw new InputError('a weekly slot ends after it starts, and within 24 hours');
  const later = (day: number, by: number): number => modulo(day - 1 + by, 7) + 1;
  const target = later(move.weekday, move.days);
  const overMidnight = Math.floor((slot.startSecond + move.startSeconds) / DAY_SECONDS);
  const weekdays = slot.weekdays
    .map((day) => (day === move.weekday && !slot.weekdays.includes(target) ? target : day))
    .map((day) => later(day, overMidnight));
  if (formatDays(weekdays) !== formatDays(slot.weekdays))
    draft.set(node, 'days', literals(formatDays(weekdays)));
  if (move.startSeconds !== 0) setClock(draft, node, 'start', slot.startSecond + move.startSeconds);
  if (move.endSeconds !== 0) setClock(draft, node, 'end', slot.endSecond + move.endSeconds);
}

function setClock(draft: Draft, node: Term, edge: 'start' | 'end', second: number): void {
  draft.set(node, edge, literals(formatClock(modulo(second, DAY_SECONDS))));
  for (const unit of ['Hrs', 'Mins', 'Secs'] as const) draft.set(node, `${edge}${unit}`, []);
}

/** The whole series moves, with its exceptions and its last date. */
function moveDated(draft: Draft, node: Term, slot: DatedSlot, move: EditOf<'move-slot'>): void {
  const startMs = move.days * DAY_MS + move.startSeconds * SECOND_MS;
  const [start, end] = [
    slot.startWall + startMs,
    slot.endWall + move.days * DAY_MS + move.endSeconds * SECOND_MS,
  ];
  if (end < start) throw new InputError('a slot ends after it starts');
  const dayMs = midnightOf(start) - midnightOf(slot.startWall);
  const written = textOf(draft.values(node, 'start')[0] ?? '');
  const wholeDays =
    isDated(written) && isWholeDay(written) && start % DAY_MS === 0 && end % DAY_MS === 0 && end > start;
  const repeat = slot.repeat && shiftedRule(slot.repeat, startMs, dayMs / DAY_MS);
  const walls = (all: readonly number[], byMs: number, whole: boolean): Term[] =>
    all.map((wall) => literal(formatWall(wall + byMs, whole)));
  // A whole-day end names the last day, not the one after.
  draft.set(node, 'start', walls([start], 0, wholeDays));
  draft.set(node, 'end', walls([end], wholeDays ? -DAY_MS : 0, wholeDays));
  for (const old of ['days', 'startHrs', 'startMins', 'startSecs', 'endHrs', 'endMins', 'endSecs'] as const)
    draft.set(node, old, []);
  draft.set(node, 'repeat', literals(repeat));
  draft.set(node, 'also', walls(slot.alsoWalls, startMs, wholeDays));
  draft.set(node, 'except', [
    ...walls(slot.exceptWalls, startMs, false),
    ...walls(slot.exceptDayWalls, dayMs, true),
  ]);
}

function shiftedRule(rule: string, byMs: number, byDays: number): string {
  const isPlain = !/BY(?!DAY)|BYDAY=[^;]*\d/i.test(rule);
  if (byDays === 0 ? /BY(HOUR|MINUTE|SECOND)/i.test(rule) && byMs !== 0 : !isPlain) {
    throw new InputError(
      'this series follows a rule that cannot be moved; change only this one, or move the series in its calendar',
    );
  }
  return withDaysMoved(rule, byDays).replace(
    /(?<=UNTIL=)(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d))?/,
    (whole, year, month, day, hour, minute, second) => {
      const until =
        Date.UTC(year, month - 1, day, hour ?? 0, minute ?? 0, second ?? 0) + (hour ? byMs : byDays * DAY_MS);
      return new Date(until).toISOString().replace(/[-:]/g, '').slice(0, whole.length);
    },
  );
}

export function leaveSlots(draft: Draft, activity: string): void {
  for (const [index, slot] of draft.profile.slots.entries()) {
    if (!slot.activities.includes(activity)) continue;
    if (slot.activities.length === 1) removeSlot(draft, { index });
    else unlinkActivity(draft, draft.nodeOf(slot) as Term, activity);
  }
}
