import { settingProblem } from '../../cache/policies/registry.js';
import { InputError } from '../../model/errors.js';
import type { Report } from '../report/report.js';
import { loadPolicyModules } from '../simulator/policy-module.js';
import type { CompareOptions } from './options.js';
import { checkPolicy } from './variants.js';

/**
 * One day of the default scenario has too few agents to tell policies apart. More seeds bring more agents, and other
 * outages of the providers too, which a larger crowd on one seed would all share.
 */
export const DEFAULT_RUN_SEEDS = 4;

const NOT_FOR_WORKDAYS = [
  'prefetch',
  'prefetchers',
  'budget',
  'horizonMs',
  'settings',
  'profile',
  'learn',
  'seeds',
  'answerBytes',
  'ttlMs',
  'offline',
  'online',
  'hints',
  'warmup',
  'share',
  'users',
  'contacts',
] as const;
/** The options whose flags have other names. */
const FLAGS: Readonly<Record<string, string>> = {
  horizonMs: 'horizon',
  settings: 'set',
  answerBytes: 'answer-bytes',
  ttlMs: 'ttl',
};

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
    return compareOnTrace(trace, options);
  }
  refuse(options, ['profile', 'titles'], 'a scenario');
  options.policies?.forEach(checkPolicy);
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

async function compareOnTrace(file: string, options: CompareOptions): Promise<Report> {
  refuse(options, ['agents', 'days', 'places', 'track'], 'a trace');
  const text = await (await import('../trace/read.js')).readTraceText(file);
  if (!(await import('../workdays/read.js')).isWorkTrace(text, file)) {
    options.policies?.forEach(checkPolicy);
    refuse(options, ['titles'], 'a trace with no action and path columns');
    return (await import('./trace-study.js')).studyTrace(text, file, options);
  }
  const settings = Object.keys(options.settings).length > 0 ? options.settings : undefined;
  // Each day is packed at its start and spent offline, so there is no network to model.
  const prefetch = options.prefetch === 'on' ? undefined : options.prefetch;
  refuse({ ...options, settings, prefetch }, NOT_FOR_WORKDAYS, 'a trace with action and path columns');
  return (await import('../workdays/study.js')).studyWorkdays(text, file, options);
}

async function checkSettings({ policies = [], settings }: CompareOptions): Promise<void> {
  const declared = await loadPolicyModules(policies);
  for (const name of Object.keys(settings)) {
    const problem = declared.includes(name) ? undefined : settingProblem(name);
    if (problem) throw new InputError(`--set: ${problem}`);
  }
}

/** A flag that did nothing would leave its user believing a figure that was never measured. */
function refuse(
  options: Partial<CompareOptions>,
  flags: readonly (keyof CompareOptions)[],
  subject: string,
): void {
  const given = flags.find((name) => options[name] !== undefined);
  if (given) throw new InputError(`--${FLAGS[given] ?? given} does not apply to ${subject}; leave it out`);
}
