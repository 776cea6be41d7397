import type { Policy, PolicyContext, PolicyFactory } from '../policy.js';

type Settings = Readonly<Record<string, number>>;

/** All that the rest of Daypack knows of a policy. A new one is a file that exports this, and a line in the registry. */
export interface PolicyDefinition {
  /** What `--policy` calls it. */
  readonly name: string;
  /** Completes the sentence "It keeps …" in a report. */
  readonly keeps: string;
  /** Who published it, and when. */
  readonly paper?: string;
  /** The constants that `--set` may change, with their defaults. */
  readonly settings: Settings;
  /** True if it knows nothing of the owner, so that a simulation need not give it a profile. */
  readonly isBaseline?: boolean;
  readonly create: PolicyFactory;
}

interface Declaration<Own extends Settings> extends Omit<PolicyDefinition, 'settings' | 'create'> {
  readonly settings?: Own;
  /** `settings` are the defaults, with the user's values over them. */
  readonly create: (context: PolicyContext, settings: Own) => Policy;
}

export function definePolicy<Own extends Settings>(declaration: Declaration<Own>): PolicyDefinition {
  const { settings = {} as Own, create } = declaration;
  return {
    ...declaration,
    settings,
    create: (context) => create(context, { ...settings, ...context.settings }),
  };
}
