import { counted } from '../../util/text.js';
import type { Report } from '../report/report.js';
import type { ScenarioDocument } from '../scenario/document.js';
import { generateWorkload } from '../scenario/generate-workload.js';
import { loadScenario, type Scenario } from '../scenario/load.js';
import { GROUP_SIZE } from '../simulator/topology.js';
import { assignCarriers } from '../trace/carriers.js';
import { readContacts } from '../trace/contacts.js';
import { batchesOf, byVariant, poolFor } from './batches.js';
import { commonNotes, scenarioNotes } from './notes.js';
import { type CompareOptions, seedsOf, usesHints } from './options.js';
import { runJobs } from './pool.js';
import { type ScenarioJob, task } from './scenario-task.js';
import { bytesOf, findingsOf, sampledRunOf, variantsOf } from './variants.js';

const AGENTS_PER_JOB = 5 * GROUP_SIZE;
/** As fractions of an average agent's working set. */
const DEFAULT_SIZES = [0.1, 0.2, 0.35, 0.5].map((fraction) => ({ fraction }));

export async function studyScenario(document: ScenarioDocument, options: CompareOptions): Promise<Report> {
  const { days, offline, online, share, zone, answerBytes, warmup = 0 } = options;
  const ttlMs = options.ttlMs ?? (online && Infinity);
  const hints = usesHints(options);
  const contacts = options.contacts === undefined ? undefined : await readContacts(options.contacts);
  let overrides = { agents: options.agents, days, ttlMs, offline, share, zone };
  let scenario = await loadScenario(document, overrides);
  const assign = () =>
    contacts &&
    assignCarriers(
      contacts,
      scenario.agents.map(({ name }) => name),
      options.providers,
    );
  let carriers = assign();
  if (contacts && carriers && !carriers.byName) {
    const people = contacts.people.length - carriers.providers.length;
    overrides = { ...overrides, agents: Math.min(people, options.agents ?? people) };
    scenario = await loadScenario(document, overrides);
    carriers = assign();
  }

  const seeds = seedsOf(options.seed, options.seeds);
  const sizes = options.sizes ?? scenario.sizes ?? DEFAULT_SIZES;
  const workingSet = sizes.some((size) => 'fraction' in size) ? await workingSetBytes(scenario, options) : 0;
  const variants = variantsOf(options, bytesOf(sizes, workingSet));
  const requests = scenario.agents.reduce((sum, { type }) => sum + type.requests, 0) * scenario.days;
  const pool = poolFor(options, requests * seeds.length * variants.length);
  const summed = seeds.length > 1;
  const count = scenario.agents.length;
  const step = carriers || hints || summed || pool.threads === 1 ? count : AGENTS_PER_JOB;
  const ranges = Array.from(
    { length: Math.ceil(count / step) },
    (_, index) => [index * step, Math.min(count, (index + 1) * step)] as const,
  );
  const batches = batchesOf(variants, seeds.length * ranges.length, pool);
  const common = { file: document.file, overrides, answerBytes, warmup, carriers, summed, online, hints };
  const jobs = seeds.flatMap((seed) =>
    ranges.flatMap((range) =>
      batches.map((batch): ScenarioJob => ({ ...common, seed, range, variants: batch })),
    ),
  );
  const results = await runJobs(task, jobs, pool);
  const runs = variants.map((variant) => sampledRunOf(variant, byVariant(jobs, results, variant)));
  const samples = summed ? counted(seeds.length, 'seed') : counted(count, 'agent');
  return {
    title: `Cache policies on ${scenario.name}`,
    summary: scenario.description,
    notes: [
      ...scenarioNotes(scenario, { ...options, ttlMs }),
      ...commonNotes({ options, variants, samples, carriers, share: scenario.share }),
    ],
    ...findingsOf(runs),
  };
}

/** The working set: the bytes of the different answers that an average agent asks for, on the first seed. */
async function workingSetBytes(scenario: Scenario, { seed, answerBytes }: CompareOptions): Promise<number> {
  const sizes = new Map<string, number>();
  let total = 0;
  for (const { requests } of generateWorkload(scenario, seed).agents) {
    for (const [key, query] of new Map(requests.map(({ query }) => [query.key, query]))) {
      const size = sizes.get(key) ?? answerBytes ?? (await scenario.catalogue.bytesOf(query));
      sizes.set(key, size);
      total += size;
    }
  }
  return total / scenario.agents.length;
}
