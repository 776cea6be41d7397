import { LimitError } from '../model/errors.js';
import { DAY_MS, SECOND_MS } from '../util/clock.js';
import { DatedStarts } from './dated-starts.js';
import type { DatedSlot, Occurrence, Profile, ProfilePlace, Slot, WeeklySlot } from './model.js';
import { weekdayOf } from './week.js';
import { type Zone, zoneNamed } from './zone.js';
import { slotZone } from './zone-rules.js';

export const MAX_OCCURRENCES = 1_000_000;

/** The occurrences of one slot. */
export interface Series {
  readonly slot: Slot;
  /** The first occurrence that starts at or after `time`. */
  startingFrom(time: number): Occurrence | undefined;
  /** The first occurrence that ends after `time`: a running one, else the next. */
  endingAfter(time: number): Occurrence | undefined;
}

/** Turns a profile's slots into times. */
export class Schedule {
  readonly series: readonly Series[];
  private readonly places = new Map<string | undefined, ProfilePlace>();

  constructor(profile: Profile) {
    for (const place of profile.places) this.places.set(place.name, place);
    const usualPlaces = new Map(profile.activities.map(({ name, place }) => [name, place]));
    this.series = profile.slots.map((slot) => {
      const name = slot.place ?? slot.activities.map((each) => usualPlaces.get(each)).find(Boolean);
      const place = this.placeNamed(name);
      return slot.kind === 'weekly'
        ? new WeeklySeries(slot, zoneNamed(profile.zone), place)
        : new DatedSeries(slot, slotZone(slot.zone), place);
    });
  }

  placeNamed(name: string | undefined): ProfilePlace | undefined {
    return this.places.get(name);
  }

  /** The occurrences that overlap the span, or start in it, in order of start. `to` itself is left out. */
  between(from: number, to: number): Occurrence[] {
    const found: Occurrence[] = [];
    for (const series of this.series) {
      let next = series.endingAfter(from - 1);
      for (; next && next.start < to; next = series.startingFrom(next.start + 1)) {
        if (next.end > from || next.start >= from) found.push(next);
        if (found.length > MAX_OCCURRENCES)
          throw new LimitError(
            `that span has over the limit of ${MAX_OCCURRENCES} slots; ask for a shorter one`,
          );
      }
    }
    return found.sort((a, b) => a.start - b.start || a.end - b.end);
  }

  activeAt(time: number): Occurrence[] {
    return this.between(time, time + 1).filter(({ end }) => end > time);
  }
}

/** Slots keep to the wall clock, so each occurrence is found in wall time and only then made an instant. */
abstract class WallSeries<Kind extends Slot> implements Series {
  protected abstract readonly lengthMs: number;

  constructor(
    readonly slot: Kind,
    private readonly zone: Zone,
    private readonly place: ProfilePlace | undefined,
  ) {}

  /** The first start at or after a wall time; Infinity if there is none. */
  protected abstract startFrom(wall: number): number;

  startingFrom(time: number): Occurrence | undefined {
    return this.first(this.earliestWall(time), time, -Infinity);
  }

  endingAfter(time: number): Occurrence | undefined {
    return this.first(this.earliestWall(time) - this.lengthMs, -Infinity, time);
  }

  /** Just after the clocks go forward, a skipped wall time still lies ahead. */
  private earliestWall(time: number): number {
    return time + Math.min(this.zone.offsetMs(time), this.zone.offsetMs(time - DAY_MS));
  }

  private first(fromWall: number, startFrom: number, endAfter: number): Occurrence | undefined {
    for (let wall = this.startFrom(fromWall); wall < Infinity; wall = this.startFrom(wall + 1)) {
      const start = this.zone.instantOf(wall);
      let end = this.zone.instantOf(wall + this.lengthMs);
      // A start in the skipped hour can be pushed past an end that is not.
      if (end <= start) end = start + this.lengthMs;
      if (start < startFrom || end <= endAfter) continue;
      const { activities, mentions, links, series, guests } = this.slot;
      return {
        start,
        end,
        activities,
        place: this.place,
        ...(mentions && { mentions }),
        ...(links && { links }),
        ...(series && { series }),
        ...(guests && { guests }),
      };
    }
    return undefined;
  }
}

class WeeklySeries extends WallSeries<WeeklySlot> {
  protected readonly lengthMs =
    (this.slot.endSecond - this.slot.startSecond) * SECOND_MS +
    (this.slot.endSecond > this.slot.startSecond ? 0 : DAY_MS);

  protected startFrom(wall: number): number {
    const startMs = this.slot.startSecond * SECOND_MS;
    const day = Math.ceil((wall - startMs) / DAY_MS) * DAY_MS;
    const today = weekdayOf(day);
    let wait = Infinity;
    for (const weekday of this.slot.weekdays) wait = Math.min(wait, (weekday - today + 7) % 7);
    return day + wait * DAY_MS + startMs;
  }
}

class DatedSeries extends WallSeries<DatedSlot> {
  protected readonly lengthMs = this.slot.endWall - this.slot.startWall;
  private readonly starts = new DatedStarts(this.slot, slotZone(this.slot.zone));

  protected startFrom(wall: number): number {
    return this.starts.startFrom(wall);
  }
}
