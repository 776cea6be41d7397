import { policyNamed } from '../../cache/policies/registry.js';
import { InputError, LimitError } from '../../model/errors.js';
import { type CompareOptions, seedsOf } from '../compare/options.js';
import { withDifferences } from '../compare/paired.js';
import { runJobs } from '../compare/pool.js';
import { verdictOf } from '../compare/verdict.js';
import type { Report } from '../report/report.js';
import type { ScenarioDocument } from '../scenario/document.js';
import { isPolicyModule } from '../simulator/policy-module.js';
import { prepareTrial, type TrialJob, type TrialResult, task } from './job.js';
import { type LabelledConfig, PREFETCH_SUFFIX, planOf } from './plan.js';
import { sectionsOf, sweepTableOf } from './report.js';
import { sweptRunOf } from './results.js';
import { type Experiment, experimentSchema, MAX_EXPERIMENT_RUNS, type Setup } from './schema.js';
import { AXES } from './sweeps.js';
import { tripSection } from './trip-section.js';

/** Runs a scenario file that has an `experiment` key: every configuration at every point of its sweeps. */
export async function runExperiment(document: ScenarioDocument, options: CompareOptions): Promise<Report> {
  const experiment = document.check(experimentSchema);
  check(document, experiment, options);
  const isTrip = experiment.experiment === 'trip';
  const { base, cases, configs } = planOf(experiment, options);
  const seeds = seedsOf(options.seed, options.seeds ?? experiment.seeds);
  const count = cases.length * configs.length * seeds.length;
  if (count > MAX_EXPERIMENT_RUNS) {
    const problem = `it makes ${count} runs, over the limit of ${MAX_EXPERIMENT_RUNS}; use fewer values, policies or seeds`;
    throw new LimitError(problem, { file: document.file });
  }
  const jobOf = (setup: Setup, config: LabelledConfig, seed: string): TrialJob => ({
    experiment: experiment.experiment,
    ask: experiment.ask,
    files: { places: options.places, track: options.track },
    setup,
    seed,
    config,
    budget: options.budget,
  });
  const leader = configs[0] as LabelledConfig;
  const firstSeed = seeds[0] as string;
  // Before any worker starts, so that a bad file is refused at once.
  const sample = await prepareTrial(jobOf(base, leader, firstSeed));
  const { credit } = sample;
  const map = isTrip ? [await tripSection(sample, leader.label)] : [];

  // The base set-up is a point of every sweep, and is run once.
  const jobs = new Map(
    seeds
      .flatMap((seed) => cases.flatMap(({ setup }) => configs.map((config) => jobOf(setup, config, seed))))
      .map((job) => [JSON.stringify(job), job]),
  );
  const done = await runJobs(task, [...jobs.values()], options);
  const results = new Map([...jobs.keys()].map((key, index) => [key, done[index] as TrialResult]));
  const sampled = cases.map((each) =>
    configs.map((config) => {
      const samples = seeds.map(
        (seed) => results.get(JSON.stringify(jobOf(each.setup, config, seed))) as TrialResult,
      );
      const run = sweptRunOf(each, config, samples, !isTrip);
      const { title, text } = AXES[each.sweep];
      return {
        run,
        samples,
        name: config.label.replace(PREFETCH_SUFFIX, ''),
        point: `${title} ${text(each.setup)}`,
      };
    }),
  );
  const rows = cases.map((each, index) => ({ ...each, runs: withDifferences(sampled[index] ?? []) }));
  return {
    title: experiment.title ?? document.name,
    summary: experiment.summary,
    verdict: verdictOf(sampled.flat(), 'set-up'),
    notes: [...sample.environment.notes, ...notesOn(base, seeds, isTrip), ...(credit ? [credit] : [])],
    runs: rows.flatMap(({ runs }) => runs),
    table: sweepTableOf(rows),
    sections: [...map, ...sectionsOf(rows)],
  };
}

function check(document: ScenarioDocument, experiment: Experiment, options: CompareOptions): void {
  for (const [index, { policy }] of experiment.compare.entries()) {
    try {
      policyNamed(policy);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      document.refuse(['compare', index], error.problem);
    }
  }
  for (const policy of options.policies ?? []) if (!isPolicyModule(policy)) policyNamed(policy);
  const unused = {
    'answer-bytes': options.answerBytes,
    ttl: options.ttlMs,
    horizon: options.horizonMs,
    learn: options.learn,
    providers: options.providers,
  };
  const [given] = Object.entries(unused).find(([, value]) => value !== undefined) ?? [];
  if (given) throw new InputError(`--${given} does not apply to an experiment; leave it out`);
  if (experiment.experiment === 'trip') return;
  if (experiment.ask)
    document.refuse(['ask'], 'only a trip asks for categories; the other experiments have "items"');
  if (options.track)
    throw new InputError(`${document.name} makes its own movement; --track suits a trip, such as city-trip`);
}

function notesOn({ warmUp, items }: Setup, seeds: readonly string[], isTrip: boolean): string[] {
  return [
    ...(isTrip
      ? []
      : [`Queries are for ${items} items. Their sizes and popularity, and the movement, are modelled.`]),
    `The link is modelled and nothing expires. ${warmUp > 0 ? `The first ${warmUp} queries of a run are not counted.` : 'Caches start empty.'}`,
    seeds.length > 1
      ? `Intervals are at 95%, over seeds ${seeds.join(', ')}.`
      : `Seed ${seeds[0]} alone; add --seeds for intervals.`,
  ];
}
