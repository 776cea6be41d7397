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

// Node fires a longer timer at once, and a laptop that sleeps stops its timers while the wall clock goes on.
const MAX_TIMER_MS = MINUTE_MS;

export const wallClock: Clock = {
  now: Date.now,
  after(delayMs, task) {
    const dueAt = Date.now() + delayMs;
    let timer: Timer;
    const wait = (leftMs: number): void => {
      timer =
        leftMs > MAX_TIMER_MS
          ? setTimeout(() => wait(dueAt - Date.now()), MAX_TIMER_MS)
          : setTimeout(task, Math.max(0, leftMs));
    };
    wait(delayMs);
    return () => clearTimeout(timer);
  },
};
