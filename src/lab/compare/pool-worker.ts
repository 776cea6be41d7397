import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../model/errors.js';
import type { Task, WorkerReply } from './pool.js';

const { task } = (await import(workerData as string)) as { task: Task<unknown, unknown> };

function reply(message: WorkerReply): void {
  parentPort?.postMessage(message);
}

parentPort?.on('message', async (job: unknown) => {
  try {
    reply({ kind: 'result', result: await task.run(job, (steps = 1) => reply({ kind: 'tick', steps })) });
  } catch (error) {
    // An error loses its class between threads, and the class decides the exit code.
    if (!(error instanceof InputError)) throw error;
    reply({ kind: 'refusal', message: error.message });
  }
});
