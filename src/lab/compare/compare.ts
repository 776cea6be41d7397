import { settingProblem } from '../../cache/policies/registry.js';
import { InputError } from '../../model/errors.js';
import type { Report } from '../report/report.js';
import { loadPolicyModules } from '../simulator/policy-module.js';
import type { CompareOptions } from './options.js';

/**
 * One day of the default scenario has too few agents to tell policies apart. More seeds bring more agents, and other
 * outages of the providers too, which a larger crowd on one seed would all share.
 */
export const DEFAULT_RUN_SEEDS = 4;

export interface CompareInput {
  /** A bundled scenario's name or a file. */
  readonly scenario?: string;
  readonly trace?: string;
}

/** Runs what `daypack compare` is asked for. Each kind of study is loaded only when it is needed. */
export async function compare({ scenario, trace }: CompareInput, options: CompareOptions): Promise<Report> {
  if (options.providers !== undefined && options.contacts === undefined) {
    throw new InputError('--providers says who in the contacts provides; give --contacts too');
  }
  await checkSettings(options);
  if (trace !== undefined) {
    if (scenario !== undefined) throw new InputError('give a scenario or --trace, not both');
    refuse(options, ['agents', 'days', 'places', 'track'], 'a trace');
    return (await import('./trace-study.js')).studyTrace(trace, options);
  }
  const { readDocument } = await import('../scenario/document.js');
  const document = await readDocument(scenario ?? (await import('../scenario/load.js')).DEFAULT_SCENARIO);
  if (document.has('experiment')) {
    refuse(
      options,
      ['users', 'agents', 'days', 'contacts', 'offline', 'online', 'hints', 'warmup', 'share', 'zone'],
      'an experiment',
    );
    return (await import('../papers/index.js')).runExperiment(document, options);
  }
  refuse(options, ['users', 'places', 'track'], 'this scenario');
  const isDefaultRun = [scenario, options.seeds, options.agents, options.days, options.contacts].every(
    (given) => given === undefined,
  );
  const { studyScenario } = await import('./scenario-study.js');
  return studyScenario(document, isDefaultRun ? { ...options, seeds: DEFAULT_RUN_SEEDS } : options);
}

async function checkSettings({ policies = [], settings }: CompareOptions): Promise<void> {
  const declared = await loadPolicyModules(policies);
  for (const name of Object.keys(settings)) {
    const problem = declared.includes(name) ? undefined : settingProblem(name);
    if (problem) throw new InputError(`--set: ${problem}`);
  }
}

/** A flag that did nothing would leave its user believing a figure that was never measured. */
function refuse(options: CompareOptions, flags: readonly (keyof CompareOptions)[], subject: string): void {
  const given = flags.find((name) => options[name] !== undefined);
  if (given) throw new InputError(`--${given} does not apply to ${subject}; leave it out`);
}
