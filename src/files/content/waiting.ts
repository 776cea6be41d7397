import type { Clock } from '../../util/clock.js';

/** Whether a task ends in time. It goes on if not, and a failure after that is nobody's to hear. */
export function within(clock: Clock, limitMs: number, task: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(limitMs, () => resolve(false));
    task.then(() => resolve(true), reject).finally(cancel);
  });
}

/** One listener serves all who wait on a signal, since a fetch may have a thousand files waiting. */
const waitersBySignal = new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

function waitersOn(signal: AbortSignal): Set<(reason: unknown) => void> {
  const known = waitersBySignal.get(signal);
  if (known) return known;
  const waiters = new Set<(reason: unknown) => void>();
  waitersBySignal.set(signal, waiters);
  signal.addEventListener('abort', () => {
    for (const reject of waiters) reject(signal.reason);
  });
  return waiters;
}

/** Waits for a task that others may share, but only until the signal aborts. */
export function unlessAborted<T>(task: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return task;
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    const waiters = waitersOn(signal).add(reject);
    task.then(resolve, reject).finally(() => waiters.delete(reject));
  });
}
