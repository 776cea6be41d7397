import type { SlotInstance, WeekView } from '../../api/week/view.js';
import type { Slot } from '../../profile/model.js';
import { DAY_SECONDS, formatClock } from '../../profile/week.js';
import { DAY_MS } from '../../util/clock.js';
import { seriesColour } from '../common/components.js';

export const STEP_SECONDS = 900;

/** A slot, and the day of the week (0 is Monday) on which it was picked. */
export interface Selection {
  readonly index: number;
  readonly day: number;
}

export interface Shift {
  readonly days: number;
  readonly startSeconds: number;
  readonly endSeconds: number;
}

/** The part of an instance that falls on one day, and its share of that day's width. */
export interface Tile {
  readonly instance: SlotInstance;
  readonly key: string;
  readonly day: number;
  readonly from: number;
  readonly to: number;
  lane: number;
  lanes: number;
}

export const dayOf = (second: number): number => Math.floor(second / DAY_SECONDS);
export const weekdayAt = (day: number): number => (((day % 7) + 7) % 7) + 1;
export const timeOfDay = (second: number): number => second - dayOf(second) * DAY_SECONDS;
export const clockAt = (second: number): string => formatClock(timeOfDay(second));
export const hoursOf = ({ start, end }: Pick<SlotInstance, 'start' | 'end'>): string =>
  `${clockAt(start)}–${clockAt(end)}`;

/** The date of a day of the shown week, as `2030-01-31`. */
export function dateAt(view: WeekView, day: number): string {
  return new Date(Date.parse(view.monday) + day * DAY_MS).toISOString().slice(0, 10);
}

/** The day on which an instance starts, as `Tue 5 Jan`. */
export function dateTextOf(view: WeekView, { start }: SlotInstance): string {
  const parts = { weekday: 'short', day: 'numeric', month: 'short', timeZone: 'UTC' } as const;
  return new Date(dateAt(view, dayOf(start))).toLocaleDateString('en-GB', parts);
}

export function isSeries(slot: Slot): boolean {
  return slot.kind === 'weekly' || slot.repeat !== undefined || slot.alsoWalls.length > 0;
}

/** An event whose activity the profile does not have is grey. */
export function colourOf(view: WeekView, activity: string | undefined): string {
  const index = view.activities.findIndex(({ name }) => name === activity);
  return index < 0 ? 'var(--muted)' : seriesColour(index);
}

export function selectedInstance(view: WeekView, selection: Selection | undefined): SlotInstance | undefined {
  const instances = view.instances.filter(({ index }) => index === selection?.index);
  return instances.find(({ start }) => dayOf(start) === selection?.day) ?? instances.at(-1);
}

/** Cuts instances at midnight and sets those that overlap side by side. `shown` may move an instance that is dragged. */
export function tilesOf(
  instances: readonly SlotInstance[],
  shown: (instance: SlotInstance) => Pick<SlotInstance, 'start' | 'end'>,
): Tile[] {
  const tiles = instances.flatMap((instance) => {
    const { start, end } = shown(instance);
    const [first, last] = [Math.max(0, dayOf(start)), Math.min(6, dayOf(Math.max(start, end - 1)))];
    return Array.from({ length: Math.max(0, last - first + 1) }, (_, part): Tile => {
      const day = first + part;
      const [from, to] = [
        Math.max(0, start - day * DAY_SECONDS),
        Math.min(DAY_SECONDS, end - day * DAY_SECONDS),
      ];
      return {
        instance,
        key: `${instance.index} ${instance.start} ${part}`,
        day,
        from,
        to,
        lane: 0,
        lanes: 1,
      };
    });
  });
  let cluster: Tile[] = [];
  let laneEnds: number[] = [];
  for (const tile of [...tiles].sort((a, b) => a.day - b.day || a.from - b.from || b.to - a.to)) {
    if (tile.day !== cluster[0]?.day || laneEnds.every((end) => end <= tile.from))
      [cluster, laneEnds] = [[], []];
    const free = laneEnds.findIndex((end) => end <= tile.from);
    tile.lane = free < 0 ? laneEnds.length : free;
    laneEnds[tile.lane] = Math.max(tile.to, tile.from + STEP_SECONDS);
    cluster.push(tile);
    for (const each of cluster) each.lanes = laneEnds.length;
  }
  return tiles;
}
