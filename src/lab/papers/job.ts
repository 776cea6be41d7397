import { Memo } from '../../geo/memo.js';
import type { Provider } from '../../model/provider.js';
import type { Task } from '../compare/pool.js';
import type { Tally } from '../simulator/tally.js';
import type { Environment, InputFiles } from './environments/environment.js';
import { ENVIRONMENTS, type InputPaths, loadInputFiles } from './environments/index.js';
import type { Experiment, PolicyConfig, Setup } from './schema.js';
import { stepsOf } from './steps.js';
import { runTrial, type Trial } from './trial.js';

/** One policy configuration, in one set-up, with one seed. */
export interface TrialJob extends Pick<Experiment, 'experiment' | 'ask'> {
  readonly files: InputPaths;
  readonly setup: Setup;
  readonly seed: string;
  readonly config: PolicyConfig;
  readonly budget: number | undefined;
}

export interface TrialResult extends Tally {
  readonly cacheBytes: number;
}

export interface PreparedTrial extends Trial {
  readonly environment: Environment;
  /** What the map's licence asks to be shown. */
  readonly credit: string | undefined;
}

const OSM_CREDIT = 'Map data © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright).';

// Jobs in a row share their files and their environment, and reading a map or drawing its scopes is slow.
const inputFiles = new Memo<Promise<InputFiles>>(1);
const environments = new Memo<{ readonly environment: Environment; readonly providers: Memo<Provider> }>(1);

export async function prepareTrial(job: TrialJob): Promise<PreparedTrial> {
  const { experiment, ask, files, setup, seed, config, budget } = job;
  const read = await inputFiles.get(JSON.stringify(files), () => loadInputFiles(files));
  const { environment, providers } = environments.get(
    JSON.stringify([experiment, ask, files, setup, seed]),
    () => ({
      environment: ENVIRONMENTS[experiment]({ ...read, setup, seed, ask }),
      providers: new Memo<Provider>(Infinity),
    }),
  );
  const { cacheSize, warmUp } = setup;
  return {
    environment,
    credit: read.map?.places.some(({ id }) => id.includes('openstreetmap.org/')) ? OSM_CREDIT : undefined,
    steps: stepsOf(environment, setup, seed),
    provider: providers.get(config.scheme, () => environment.provider(config.scheme)),
    cacheBytes:
      'bytes' in cacheSize ? cacheSize.bytes : Math.ceil(cacheSize.fraction * environment.databaseBytes),
    config,
    warmUp,
    budget,
  };
}

export const task: Task<TrialJob, TrialResult> = {
  url: import.meta.url,
  async run(job) {
    const trial = await prepareTrial(job);
    return { ...(await runTrial(trial)), cacheBytes: trial.cacheBytes };
  },
};
