import { Query } from '../../model/query.js';
import type { Variant } from '../simulator/simulated-user.js';
import { simulate } from '../simulator/simulate.js';
import type { Tally } from '../simulator/tally.js';
import { TraceAnswers } from '../trace/answers.js';
import { type Carriers, carried } from '../trace/carriers.js';
import { type ReplayModel, traceScript } from '../trace/trace-workload.js';
import type { TraceUser } from '../trace/trace.js';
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
export function independent({ model, carriers }: Pick<TraceJob, 'model' | 'carriers'>): boolean {
  return !model.share && !carriers;
}

export function rowsOf(users: readonly TraceUser[]): number {
  return users.reduce((sum, { rows }) => sum + rows.length, 0);
}

/** Replays some users with each variant, and gives a tally for each variant and user. */
export const task: Task<TraceJob, Tally[][]> = {
  url: import.meta.url,
  steps: ({ users, variants }) => rowsOf(users) * variants.length,
  async run(job, tick) {
    const { users, model, variants, carriers } = job;
    // Queries lose their class on the way to a thread.
    for (const { rows } of users) {
      for (const { query } of rows)
        if (!(query instanceof Query)) Object.setPrototypeOf(query, Query.prototype);
    }
    const answers = new TraceAnswers(users, model);
    const results = variants.map((): Tally[] => []);
    for (const group of independent(job) ? users.map((user) => [user]) : [users]) {
      const plain = traceScript(group, answers, model);
      const script = carriers ? carried(plain, carriers) : plain;
      const rows = rowsOf(group);
      const fine = rows > LONG_RUN_ROWS ? (share: number) => tick(share * rows) : undefined;
      for (const [index, variant] of variants.entries()) {
        for (const tally of await simulate(script, variant, fine)) results[index]?.push(tally);
      }
      if (!fine) tick(rows * variants.length);
    }
    return results;
  },
};
