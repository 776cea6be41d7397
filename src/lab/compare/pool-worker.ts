import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../model/errors.js';
import type { Task, WorkerReply } from './pool.js';

/** Each message wakes the main thread, which takes a core from a worker. */
const TICK_INTERVAL_MS = 200;

const { task } = (await import(workerData as string)) as { task: Task<unknown, unknown> };

function reply(message: WorkerReply): void {
  parentPort?.postMessage(message);
}

parentPort?.on('message', async (job: unknown) => {
  let steps = 0;
  let sentAt = performance.now();
  const tick = (more = 1): void => {
    steps += more;
    if (performance.now() - sentAt < TICK_INTERVAL_MS) return;
    reply({ kind: 'tick', steps });
    steps = 0;
    sentAt = performance.now();
  };
  try {
    reply({ kind: 'result', result: await task.run(job, tick) });
  } catch (error) {
    // An error loses its class between threads, and the class decides the exit code.
    if (!(error instanceof InputError)) throw error;
    reply({ kind: 'refusal', message: error.message });
  }
});
