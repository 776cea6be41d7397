import type { SlotInstance } from '../../../api/week/view.js';
import { DAY_SECONDS } from '../../../profile/week.js';
import { dayOf, type Shift, STEP_SECONDS, weekdayAt } from '../layout.js';

export interface Spot {
  readonly day: number;
  readonly second: number;
}

/** An instance held by its middle or an edge, or a new one being drawn where there is none. */
export interface Drag {
  readonly instance: SlotInstance | undefined;
  readonly edge: string | undefined;
  readonly from: Spot;
  readonly to: Spot;
}

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
const snap = (seconds: number): number => Math.round(seconds / STEP_SECONDS) * STEP_SECONDS;

export function spotOf(event: PointerEvent, grid: Element): Spot {
  const { left, top, width, height } = grid.getBoundingClientRect();
  return {
    day: clamp(Math.floor(((event.clientX - left) / width) * 7), 0, 6),
    second: clamp((event.clientY - top) / height, 0, 1) * DAY_SECONDS,
  };
}

export function shiftOf({ edge, from, to }: Drag, instance: SlotInstance): Shift {
  const seconds = snap(to.second - from.second);
  const length = instance.end - instance.start;
  const room = instance.slot.kind === 'weekly' ? DAY_SECONDS - length : Infinity;
  const growth = (wanted: number): number => clamp(wanted, Math.min(0, STEP_SECONDS - length), room);
  if (edge === 'start') return { days: 0, startSeconds: -growth(-seconds), endSeconds: 0 };
  if (edge === 'end') return { days: 0, startSeconds: 0, endSeconds: growth(seconds) };
  return { days: to.day - from.day, startSeconds: seconds, endSeconds: seconds };
}

/** Where an instance will be once the drag ends. */
export function previewOf(
  drag: Drag | undefined,
  instance: SlotInstance,
): Pick<SlotInstance, 'start' | 'end'> {
  if (drag?.instance?.index !== instance.index) return instance;
  const { days, startSeconds, endSeconds } = shiftOf(drag, drag.instance);
  const { slot } = instance;
  const changesDay =
    slot.kind !== 'weekly' ||
    (instance.start === drag.instance.start &&
      !slot.weekdays.includes(weekdayAt(dayOf(instance.start) + days)));
  const sideways = changesDay ? days * DAY_SECONDS : 0;
  return { start: instance.start + sideways + startSeconds, end: instance.end + sideways + endSeconds };
}

/** The hours that a drag over empty space has marked. */
export function drawnSpan({ from, to }: Drag): { from: number; to: number } {
  return { from: snap(Math.min(from.second, to.second)), to: snap(Math.max(from.second, to.second)) };
}
