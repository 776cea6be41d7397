import { workerData } from 'node:worker_threads';
import type { Provider } from '../../model/provider.js';
import { generateWorkload } from '../scenario/generate-workload.js';
import { loadScenario, type Overrides, type Scenario } from '../scenario/load.js';
import { type DailyHours, outagesOutside } from '../simulator/daily-hours.js';
import { mergePeriods } from '../simulator/outages.js';
import { loadPolicyModules } from '../simulator/policy-module.js';
import { simulate } from '../simulator/simulate.js';
import type { Variant } from '../simulator/simulated-user.js';
import { sumTallies, type Tally } from '../simulator/tally.js';
import { GROUP_SIZE } from '../simulator/topology.js';
import { type Workload, warmUpCount } from '../simulator/workload.js';
import { type Carriers, withContacts } from '../trace/carriers.js';
import type { Task } from './pool.js';

export interface ScenarioJob {
  readonly file: string;
  readonly overrides: Overrides;
  readonly seed: string;
  readonly variants: readonly Variant[];
  readonly answerBytes: number | undefined;
  readonly warmup: number;
  readonly online: readonly DailyHours[] | undefined;
  readonly hints: boolean;
  readonly carriers: Carriers | undefined;
  /** The agents to run, from the first up to but not including the last. */
  readonly range: readonly [from: number, to: number];
  /** Whether to give one tally for all of them, and not one each. */
  readonly summed: boolean;
}

let loadedInWorker: Promise<Scenario> | undefined;

/** A worker lives for one comparison, whose jobs all have the same scenario, so it loads that once. */
function scenarioOf({ file, overrides }: ScenarioJob): Promise<Scenario> {
  if (workerData !== import.meta.url) return loadScenario(file, overrides);
  loadedInWorker ??= loadScenario(file, overrides);
  return loadedInWorker;
}

/** Runs one seed of a scenario with each variant. */
export const task: Task<ScenarioJob, Tally[][]> = {
  url: import.meta.url,
  steps: ({ variants, range: [from, to] }) => variants.length * (to - from),
  async run(job, tick) {
    await loadPolicyModules(job.variants.map(({ policy }) => policy));
    const scenario = await scenarioOf(job);
    const agents = scenario.agents.slice(...job.range);
    const results = job.variants.map((): Tally[] => []);
    // Without contacts or hints, one group of a crowd cannot affect another, so only one need be in memory at a time.
    const groupSize = job.carriers || job.hints ? agents.length : GROUP_SIZE;
    for (let first = 0; first < agents.length; first += groupSize) {
      const workload = workloadOf({ ...scenario, agents: agents.slice(first, first + groupSize) }, job);
      for (const [index, variant] of job.variants.entries()) {
        results[index]?.push(
          ...(await simulate(workload, variant, (fraction) => tick(fraction * workload.agents.length))),
        );
      }
    }
    return job.summed ? results.map((tallies) => [sumTallies(tallies)]) : results;
  },
};

function workloadOf(
  scenario: Scenario,
  { seed, answerBytes, warmup, carriers, online, hints }: ScenarioJob,
): Workload {
  const plain = generateWorkload(scenario, seed);
  const offHours = online ? outagesOutside(online, plain, scenario.zone) : [];
  const workload: Workload = {
    ...plain,
    hints,
    agents: plain.agents.map((config) => ({
      ...config,
      outages: mergePeriods(plain, [...config.outages, ...offHours]),
      warmUp: { requests: warmUpCount(config.requests.length, warmup) },
    })),
    providers: plain.providers.map((config) =>
      answerBytes ? { ...config, provider: withAnswerSize(config.provider, answerBytes) } : config,
    ),
  };
  return carriers ? withContacts(workload, carriers) : workload;
}

function withAnswerSize(provider: Provider, sizeBytes: number): Provider {
  return {
    topics: () => provider.topics(),
    async answer(query, signal) {
      const provided = await provider.answer(query, signal);
      return provided && { ...provided, sizeBytes };
    },
  };
}
