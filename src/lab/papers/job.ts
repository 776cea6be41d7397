import { Memo } from '../../geo/memo.js';
import type { Provider } from '../../model/provider.js';
import type { Task } from '../compare/pool.js';
import type { Tally } from '../simulator/tally.js';
import { type Performance, play } from './trial.js';
import type { Contender, Experiment, Setup } from './schema.js';
import { type Files, loadSources, STAGES } from './environments/index.js';
import type { Sources, Stage } from './environments/environment.js';
import { stepsOf } from './steps.js';

/** One contender, in one set-up, with one seed. */
export interface Job extends Pick<Experiment, 'experiment' | 'ask'> {
  readonly files: Files;
  readonly setup: Setup;
  readonly seed: string;
  readonly contender: Contender;
  readonly budget: number | undefined;
}

export interface Outcome extends Tally {
  readonly cacheBytes: number;
}

export interface Staged extends Performance {
  readonly stage: Stage;
  /** What the map's licence asks to be shown. */
  readonly credit: string | undefined;
}

const OSM_CREDIT = 'Map data © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright).';

// Jobs in a row share their files and their stage, and reading a map or drawing its scopes is slow.
const sources = new Memo<Promise<Sources>>(1);
const stages = new Memo<{ readonly stage: Stage; readonly providers: Memo<Provider> }>(1);

export async function performanceOf(job: Job): Promise<Staged> {
  const { experiment, ask, files, setup, seed, contender, budget } = job;
  const read = await sources.get(JSON.stringify(files), () => loadSources(files));
  const { stage, providers } = stages.get(JSON.stringify([experiment, ask, files, setup, seed]), () => ({
    stage: STAGES[experiment]({ ...read, setup, seed, ask }),
    providers: new Memo<Provider>(Infinity),
  }));
  const { cacheSize, warmUp } = setup;
  return {
    stage,
    credit: read.map?.places.some(({ id }) => id.includes('openstreetmap.org/')) ? OSM_CREDIT : undefined,
    steps: stepsOf(stage, setup, seed),
    provider: providers.get(contender.scheme, () => stage.provider(contender.scheme)),
    cacheBytes: 'bytes' in cacheSize ? cacheSize.bytes : Math.ceil(cacheSize.share * stage.databaseBytes),
    contender,
    warmUp,
    budget,
  };
}

export const task: Task<Job, Outcome> = {
  url: import.meta.url,
  async run(job) {
    const performance = await performanceOf(job);
    return { ...(await play(performance)), cacheBytes: performance.cacheBytes };
  },
};
