export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** Undoes a registration: a timer, a listener, a subscription. Calling it twice is harmless. */
export type Cancel = () => void;

/** What `setTimeout` returns, on any platform. */
export type Timer = ReturnType<typeof setTimeout>;

/** The only source of time for code that also runs in simulation. */
export interface Clock {
  /** Milliseconds since the Unix epoch. */
  now(): number;
  /** Runs `task` once after `delayMs` of this clock's time, however long that is. */
  after(delayMs: number, task: () => void): Cancel;
  /** Hears that `now` has gone back, before the first reading that shows it is returned. */
  onSetBack?(listener: (byMs: number) => void): Cancel;
}

/** Node fires a timer of over 24.8 days at once, and stops timers while the machine sleeps. So long waits are split. */
const MAX_TIMER_MS = MINUTE_MS;
/** The two clocks are not read at the same instant, and time servers make small corrections. */
const SET_BACK_TOLERANCE_MS = SECOND_MS;

/**
 * The wall clock, which notices when it is set back. Neither of a machine's clocks counts all the time that passes:
 * the monotonic one stops during sleep, and the wall clock can be set. Their difference tells the two cases apart, as
 * it grows in sleep and shrinks when the wall clock goes back. A step forward looks like sleep, and counts as such.
 */
class WallClock implements Clock {
  private readonly listeners = new Set<(byMs: number) => void>();
  private lastReading = Number.NaN;
  /** The most by which the wall clock has led the monotonic one since it was last set back. */
  private leadMs = -Infinity;
  private totalSetBackMs = 0;

  readonly now = (): number => {
    const now = Date.now();
    // A cache hit costs about as much as reading a clock, so the second one is read only once a millisecond.
    if (now !== this.lastReading) this.compareClocks(now);
    return now;
  };

  readonly after = (delayMs: number, task: () => void): Cancel => {
    let timer: Timer;
    if (delayMs > MAX_TIMER_MS) {
      const dueAt = this.elapsedMs() + delayMs;
      const wait = (): void => {
        const leftMs = dueAt - this.elapsedMs();
        timer =
          leftMs > MAX_TIMER_MS ? setTimeout(wait, MAX_TIMER_MS) : setTimeout(task, Math.max(0, leftMs));
      };
      wait();
    } else timer = setTimeout(task, Math.max(0, delayMs));
    return () => clearTimeout(timer);
  };

  onSetBack(listener: (byMs: number) => void): Cancel {
    // What happened before now is not this listener's to hear.
    this.now();
    const own = (byMs: number): void => listener(byMs);
    this.listeners.add(own);
    return () => this.listeners.delete(own);
  }

  /** Since an arbitrary start. It counts sleep, and never goes back. */
  private elapsedMs(): number {
    return this.now() + this.totalSetBackMs;
  }

  private compareClocks(now: number): void {
    this.lastReading = now;
    const leadMs = now - performance.now();
    const setBackMs = Math.round(this.leadMs - leadMs);
    if (leadMs > this.leadMs) this.leadMs = leadMs;
    if (!(setBackMs > SET_BACK_TOLERANCE_MS)) return;
    this.leadMs = leadMs;
    this.totalSetBackMs += setBackMs;
    for (const listener of [...this.listeners]) listener(setBackMs);
  }
}

export const wallClock: Required<Clock> = new WallClock();
