import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../model/errors.js';

const YOUNG_GENERATION_MB = 192;

/** The export `task` of the module at `url`. Jobs and results must survive a structured clone. */
export interface Task<Job, Result> {
  readonly url: string;
  /** `tick` reports that some more of the job's steps are done. */
  run(job: Job, tick: (steps?: number) => void): Promise<Result>;
  /** How many steps the job has, if progress is to be finer than whole jobs. */
  steps?(job: Job): number;
}

export interface PoolOptions {
  readonly threads: number;
  readonly onProgress?: (done: number, total: number) => void;
}

export type WorkerReply =
  | { readonly kind: 'tick'; readonly steps: number }
  | { readonly kind: 'result'; readonly result: unknown }
  | { readonly kind: 'refusal'; readonly message: string };

/** Runs the jobs, in this thread if only one is allowed. The results are in the jobs' order whatever the threads. */
export async function runJobs<Job, Result>(
  task: Task<Job, Result>,
  jobs: readonly Job[],
  { threads, onProgress }: PoolOptions,
): Promise<Result[]> {
  const stepsOf = (job: Job): number => task.steps?.(job) ?? 1;
  const total = jobs.reduce((sum, job) => sum + stepsOf(job), 0);
  const results: Result[] = [];
  const waiting = jobs.entries();
  let done = 0;
  const work = async (run: Task<Job, Result>['run']): Promise<void> => {
    for (const [index, job] of waiting) {
      let left = stepsOf(job);
      const tick = (steps = 1): void => {
        done += Math.min(steps, left);
        left -= Math.min(steps, left);
        onProgress?.(done, total);
      };
      results[index] = await run(job, tick);
      tick(left);
    }
  };
  if (threads <= 1) {
    await work(task.run);
    return results;
  }
  const file = new URL('./pool-worker.js', import.meta.url);
  // With a large young generation, most of a simulation's objects die before the collector has to copy them.
  const options = { workerData: task.url, resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB } };
  const workers = Array.from({ length: Math.min(threads, jobs.length) }, () => new Worker(file, options));
  try {
    await Promise.all(
      workers.map((worker) => work((job, tick) => runIn(worker, job, tick) as Promise<Result>)),
    );
    return results;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

async function runIn(worker: Worker, job: unknown, tick: (steps: number) => void): Promise<unknown> {
  worker.postMessage(job);
  for await (const [reply] of on(worker, 'message') as AsyncIterable<[WorkerReply]>) {
    if (reply.kind === 'result') return reply.result;
    if (reply.kind === 'refusal') throw new InputError(reply.message);
    tick(reply.steps);
  }
  return undefined;
}
