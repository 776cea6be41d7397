import * as z from 'zod';
import type { Records } from '../store/store.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';

const KEY = 'checkpoint';
const SAVE_INTERVAL_MS = 5 * MINUTE_MS;
/** Some systems give their uptime in whole seconds. */
const TOLERANCE_MS = 2 * SECOND_MS;

const uptimeSchema = z.object({
  /** Readings with different values here cannot be compared. */
  boot: z.string(),
  ms: z.number(),
});
export type Uptime = z.infer<typeof uptimeSchema>;

const checkpointSchema = z.object({ at: z.number(), uptime: uptimeSchema.optional() });
type Checkpoint = z.infer<typeof checkpointSchema>;

/** A clock that also tells of having been set back while the node was down, by comparing with a stored reading. */
export class CheckpointedClock implements Clock {
  readonly now: Clock['now'];
  readonly after: Clock['after'];
  private readonly events = new Emitter<{ setBack: number }>();

  constructor(
    private readonly clock: Required<Clock>,
    private readonly readUptime?: () => Uptime,
  ) {
    this.now = clock.now;
    this.after = clock.after;
  }

  onSetBack(listener: (byMs: number) => void): Cancel {
    return this.events.on('setBack', listener);
  }

  /** Call it once the listeners hold what was stored. It goes on storing the time until cancelled. */
  start(records: Records): Cancel {
    const read = (): Checkpoint => ({ at: this.now(), uptime: this.readUptime?.() });
    const before = checkpointSchema.safeParse(records.load().get(KEY)).data;
    const whileDownMs = before ? setBackBetween(before, read()) : 0;
    if (whileDownMs > TOLERANCE_MS) this.events.emit('setBack', whileDownMs);

    const save = (): void => records.put(KEY, read());
    const cancelListener = this.clock.onSetBack((byMs) => {
      this.events.emit('setBack', byMs);
      // The store writes in order, so this lands after the expiry times that were moved.
      save();
    });
    let cancelTimer: Cancel;
    const saveRegularly = (): void => {
      save();
      cancelTimer = this.after(SAVE_INTERVAL_MS, saveRegularly);
    };
    saveRegularly();
    return () => {
      cancelTimer();
      save();
      cancelListener();
    };
  }
}

/** Within one boot the uptime says how long has passed. Across boots, all that is known is that it is not negative. */
function setBackBetween(before: Checkpoint, now: Checkpoint): number {
  const elapsedMs =
    before.uptime && before.uptime.boot === now.uptime?.boot
      ? Math.max(0, now.uptime.ms - before.uptime.ms)
      : 0;
  return Math.round(before.at + elapsedMs - now.at);
}
