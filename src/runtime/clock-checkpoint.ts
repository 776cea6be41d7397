import * as z from 'zod';
import type { Records } from '../store/store.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../util/clock.js';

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

export interface ClockCheckpointOptions {
  readonly clock: Clock;
  readonly records: Records;
  readonly readUptime?: () => Uptime;
  /** Hears by how much, at least, the clock was set back while the node was down. */
  readonly onSetBack: (byMs: number) => void;
}

/** Compares the time with the last one that was stored, and keeps storing it until cancelled. */
export function keepClockCheckpoint({
  clock,
  records,
  readUptime,
  onSetBack,
}: ClockCheckpointOptions): Cancel {
  const read = (): Checkpoint => ({ at: clock.now(), uptime: readUptime?.() });
  const before = checkpointSchema.safeParse(records.load().get(KEY)).data;
  const byMs = before ? setBackBetween(before, read()) : 0;
  if (byMs > TOLERANCE_MS) onSetBack(byMs);

  // The store writes in order, so a checkpoint lands after the expiry times that were moved for it.
  const save = (): void => records.put(KEY, read());
  let cancelTimer: Cancel;
  const saveRegularly = (): void => {
    save();
    cancelTimer = clock.after(SAVE_INTERVAL_MS, saveRegularly);
  };
  saveRegularly();
  const cancelListener = clock.onSetBack?.(save);
  return () => {
    cancelTimer();
    save();
    cancelListener?.();
  };
}

/** Within one boot the uptime says how long has passed. Across boots, all that is known is that it is not negative. */
function setBackBetween(before: Checkpoint, now: Checkpoint): number {
  const elapsedMs =
    before.uptime && before.uptime.boot === now.uptime?.boot
      ? Math.max(0, now.uptime.ms - before.uptime.ms)
      : 0;
  return Math.round(before.at + elapsedMs - now.at);
}
