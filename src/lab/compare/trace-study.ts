import { basename } from 'node:path';
import { InputError } from '../../model/errors.js';
import { KiB, MiB } from '../../model/limits.js';
import { loadProfile } from '../../node/files/load.js';
import { counted } from '../../util/text.js';
import type { Report } from '../report/report.js';
import { sumTallies, type Tally } from '../simulator/tally.js';
import { TraceAnswers } from '../trace/answers.js';
import { assignCarriers } from '../trace/carriers.js';
import { readContacts } from '../trace/contacts.js';
import { parseTrace } from '../trace/read.js';
import { halfOf, type TraceUser } from '../trace/trace.js';
import type { ReplayModel } from '../trace/trace-workload.js';
import { batchesOf, byVariant, poolFor } from './batches.js';
import { commonNotes, traceNotes } from './notes.js';
import { type CacheSize, type CompareOptions, seedsOf, usesHints } from './options.js';
import { runJobs } from './pool.js';
import { areIndependent, rowsOf, type TraceJob, task } from './trace-task.js';
import { bytesOf, findingsOf, sampledRunOf, variantsOf } from './variants.js';

const DEFAULT_BUDGET = 1;
const DEFAULT_WARMUP = 0.5;
const ROWS_PER_JOB = 3000;
const SIZES_FOR_MANY_USERS: CacheSize[] = [2, 4, 8, 16].map((count) => ({ bytes: count * KiB }));
const SIZES_FOR_A_DAY: CacheSize[] = [256 * KiB, MiB, 4 * MiB].map((bytes) => ({ bytes }));
const SIZES_FOR_ONE_USER: CacheSize[] = [0.02, 0.05, 0.1, 0.2].map((fraction) => ({ fraction }));

export async function studyTrace(text: string, file: string, options: CompareOptions): Promise<Report> {
  const written = options.profile === undefined ? undefined : await loadProfile(options.profile);
  const profile = written && { ...written, zone: options.zone ?? written.zone };
  const trace = parseTrace(text, file, { ...options, zone: options.zone ?? profile?.zone });
  const chosen = halfOf(trace.users, options.users ?? 'all');
  if (chosen.length === 0)
    throw new InputError(`it has no ${options.users} users; leave out --users`, { file });
  const contacts = options.contacts === undefined ? undefined : await readContacts(options.contacts);
  const carriers =
    contacts &&
    assignCarriers(
      contacts,
      chosen.map(({ id }) => id),
      options.providers,
    );
  const users = carriers && !carriers.byName ? chosen.filter(({ id }) => carriers.agents.has(id)) : chosen;

  const {
    seed,
    answerBytes,
    online,
    ttlMs = Infinity,
    offline = 0,
    share = carriers !== undefined,
  } = options;
  const model: ReplayModel = {
    seed,
    answerBytes,
    ttlMs,
    offline,
    share,
    online,
    profile,
    hints: usesHints(options),
    warmup: options.warmup ?? (trace.timed ? DEFAULT_WARMUP : 0),
  };
  const sizes = options.sizes ?? defaultSizes(users, model);
  // Hints come from everybody's requests, so the half that is not counted still takes part.
  const running = model.hints && !carriers ? trace.users : users;
  const workingSet = sizes.some((size) => 'fraction' in size) ? workingSetBytes(users, model) : 0;
  const variants = variantsOf(options, bytesOf(sizes, workingSet), DEFAULT_BUDGET);
  const seeds = seedsOf(seed, options.seeds);
  const pool = poolFor(options, rowsOf(running) * seeds.length * variants.length);
  const groups = pool.threads > 1 && areIndependent({ model, carriers }) ? chunksOf(users) : [running];
  const batches = batchesOf(variants, groups.length * seeds.length, pool);
  const jobs = seeds.flatMap((each) =>
    groups.flatMap((group) =>
      batches.map(
        (batch): TraceJob => ({ users: group, model: { ...model, seed: each }, variants: batch, carriers }),
      ),
    ),
  );
  const results = await runJobs(task, jobs, pool);
  const countedUsers = new Set(users);
  const isCounted = (_: Tally, index: number): boolean =>
    countedUsers.has(running[index % running.length] as TraceUser);
  const runs = variants.map((variant) =>
    sampledRunOf(variant, samplesOf(byVariant(jobs, results, variant).filter(isCounted), users.length)),
  );
  const samples = users.length > 1 ? counted(users.length, 'user') : counted(seeds.length, 'seed');
  const left =
    users.length < trace.users.length ? ` (the file has ${counted(trace.users.length, 'user')})` : '';
  return {
    title: `Cache policies on ${basename(file)}`,
    summary: `${counted(rowsOf(users), 'request')} of ${counted(users.length, 'user')}${left}, replayed through the agent in a simulated world.`,
    notes: [
      ...traceNotes({ ...trace, users }, model),
      ...(running.length > users.length
        ? ['The other users run too, uncounted: hints come from all requests.']
        : []),
      ...commonNotes({ options, variants, samples, carriers, share }),
    ],
    ...findingsOf(runs),
  };
}

function defaultSizes(users: readonly TraceUser[], { online, answerBytes }: ReplayModel): CacheSize[] {
  if (users.length === 1) return SIZES_FOR_ONE_USER;
  const hasRealSizes = answerBytes === undefined && users[0]?.rows[0]?.item.sizeBytes !== undefined;
  return online && hasRealSizes ? SIZES_FOR_A_DAY : SIZES_FOR_MANY_USERS;
}

/** `tallies` has every user for one seed, then for the next. One user under many seeds is still one person. */
function samplesOf(tallies: readonly Tally[], users: number): readonly Tally[] {
  if (users === 1 || tallies.length === users) return tallies;
  return Array.from({ length: users }, (_, user) =>
    sumTallies(
      Array.from({ length: tallies.length / users }, (_, seed) => tallies[seed * users + user] as Tally),
    ),
  );
}

function chunksOf(users: readonly TraceUser[]): TraceUser[][] {
  const chunks: TraceUser[][] = [];
  let rows = Infinity;
  for (const user of users) {
    if (rows >= ROWS_PER_JOB) {
      chunks.push([]);
      rows = 0;
    }
    chunks.at(-1)?.push(user);
    rows += user.rows.length;
  }
  return chunks;
}

/** The working set: the bytes of the different answers that an average user asks for, on the first seed. */
function workingSetBytes(users: readonly TraceUser[], model: ReplayModel): number {
  const answers = new TraceAnswers(users, model);
  const queries = users.flatMap(({ rows }) => [...new Set(rows.map(({ query }) => query))]);
  return queries.reduce((sum, query) => sum + (answers.answer(query)?.sizeBytes ?? 0), 0) / users.length;
}
