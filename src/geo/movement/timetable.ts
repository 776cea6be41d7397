import type { Point } from '../../model/place.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { distanceMetres } from '../distance.js';
import type { Movement } from './movement.js';
import { pointBetween } from './path.js';

/** A time to be somewhere; a profile's occurrences are such. */
export interface Stay {
  readonly start: number;
  readonly end: number;
  readonly place?: { readonly at?: Point };
}

interface Located extends Stay {
  readonly at: Point;
}

/** Town traffic. */
const TRAVEL_METRES_PER_SECOND = 10;
const LOOK_BACK_MS = 7 * DAY_MS;
/** The stays are read again this often, so that an edit to the profile takes effect. */
const REREAD_MS = MINUTE_MS;

/**
 * Goes from place to place as a schedule says. The owner stays on after a slot, and leaves just in time for the
 * next, but never before the present one ends. Of overlapping slots, the one that began last decides.
 */
export class Timetable implements Movement {
  readonly ended = false;
  private stays: readonly Located[] = [];
  private readAt = -Infinity;

  constructor(
    private readonly between: (from: number, to: number) => readonly Stay[],
    private readonly startedAt: number,
  ) {}

  positionAt(elapsedMs: number): Point | undefined {
    const now = this.startedAt + elapsedMs;
    if (now >= this.readAt + REREAD_MS) this.read(now);
    const running = this.stays.findLast(({ start, end }) => start <= now && now < end);
    if (running) return running.at;
    const next = this.stays.find(({ start }) => start > now);
    const last = this.stays
      .filter(({ end }) => end <= now)
      .reduce<Located | undefined>(
        (latest, stay) => (latest && latest.end > stay.end ? latest : stay),
        undefined,
      );
    if (!last || !next) return (last ?? next)?.at;
    const travelMs = (distanceMetres(last.at, next.at) / TRAVEL_METRES_PER_SECOND) * SECOND_MS;
    const leftAt = Math.max(last.end, next.start - travelMs);
    return now <= leftAt ? last.at : pointBetween(last.at, next.at, (now - leftAt) / (next.start - leftAt));
  }

  private read(now: number): void {
    this.readAt = now;
    this.stays = this.between(now - LOOK_BACK_MS, now + DAY_MS)
      .flatMap(({ start, end, place }) => (place?.at ? [{ start, end, at: place.at }] : []))
      .sort((a, b) => a.start - b.start);
  }
}
