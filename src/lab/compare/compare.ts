import { InputError } from '../../model/errors.js';
import type { Report } from '../report/report.js';
import type { CompareOptions } from './options.js';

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
  return (await import('./scenario-study.js')).studyScenario(document, options);
}

/** A flag that did nothing would leave its user believing a figure that was never measured. */
function refuse(options: CompareOptions, flags: readonly (keyof CompareOptions)[], subject: string): void {
  const given = flags.find((name) => options[name] !== undefined);
  if (given) throw new InputError(`--${given} does not apply to ${subject}; leave it out`);
}
