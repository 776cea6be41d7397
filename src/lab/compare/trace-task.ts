import { Query } from '../../model/query.js';
import { loadPolicyModules } from '../simulator/policy-module.js';
import { simulate } from '../simulator/simulate.js';
import type { Variant } from '../simulator/simulated-user.js';
import type { Tally } from '../simulator/tally.js';
import { TraceAnswers } from '../trace/answers.js';
import { type Carriers, withContacts } from '../trace/carriers.js';
import type { TraceUser } from '../trace/trace.js';
import { type ReplayModel, traceWorkload } from '../trace/trace-workload.js';
import type { Task } from './pool.js';

/** A run of more rows reports progress on its way. */
const LONG_RUN_ROWS = 10_000;

export interface TraceJob {
  readonly users: readonly TraceUser[];
  readonly model: ReplayModel;
  readonly variants: readonly Variant[];
  readonly carriers: Carriers | undefined;
}

/** Users who cannot affect each other are replayed one by one, which keeps the clock's queue and the heap small. */
export function areIndependent({ model, carriers }: Pick<TraceJob, 'model' | 'carriers'>): boolean {
  return !model.share && !model.hints && !carriers;
}

export function rowsOf(users: readonly TraceUser[]): number {
  return users.reduce((sum, { rows }) => sum + rows.length, 0);
}

/** Replays some users with each variant, and gives a tally for each variant and user. */
export const task: Task<TraceJob, Tally[][]> = {
  url: import.meta.url,
  steps: ({ users, variants }) => rowsOf(users) * variants.length,
  async run(job, tick) {
    await loadPolicyModules(job.variants.map(({ policy }) => policy));
    const { users, model, variants, carriers } = job;
    // Queries lose their class on the way to a thread.
    for (const { rows } of users) {
      for (const { query } of rows)
        if (!(query instanceof Query)) Object.setPrototypeOf(query, Query.prototype);
    }
    const answers = new TraceAnswers(users, model);
    const results = variants.map((): Tally[] => []);
    for (const group of areIndependent(job) ? users.map((user) => [user]) : [users]) {
      const plain = traceWorkload(group, answers, model);
      const workload = carriers ? withContacts(plain, carriers) : plain;
      const rows = rowsOf(group);
      const onProgress = rows > LONG_RUN_ROWS ? (fraction: number) => tick(fraction * rows) : undefined;
      for (const [index, variant] of variants.entries()) {
        for (const tally of await simulate(workload, variant, onProgress)) results[index]?.push(tally);
      }
      if (!onProgress) tick(rows * variants.length);
    }
    return results;
  },
};
