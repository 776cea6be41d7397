import type { Cancel } from '../util/clock.js';

/** Node lists the standard streams as active, though they keep no process running. */
const STANDARD_STREAMS = new Set(['PipeWrap', 'TTYWrap']);

/** Runs a task at each check at which only native code keeps the process running. */
export function whenIdle(checkEveryMs: number, task: () => void): Cancel {
  const timer = setInterval(() => {
    if (process.getActiveResourcesInfo().every((kind) => STANDARD_STREAMS.has(kind))) task();
  }, checkEveryMs).unref();
  return () => clearInterval(timer);
}
