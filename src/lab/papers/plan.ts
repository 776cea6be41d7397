import type { PrefetcherName } from '../../agent/options.js';
import type { CompareOptions } from '../compare/options.js';
import { DEFAULT_SETUP, type Experiment, type PolicyConfig, type Setup, type SweepName } from './schema.js';

/** Those that need no profile and have something to fetch when nothing expires. */
const PLACE_PREFETCHERS: PrefetcherName[] = ['places', 'estimate'];

export const PREFETCH_SUFFIX = ' +prefetch';

export type LabelledConfig = PolicyConfig & { readonly label: string };

/** One value of one sweep. Everything else is as in the base set-up. */
export interface SweepPoint {
  readonly sweep: SweepName;
  readonly setup: Setup;
}

export interface ExperimentPlan {
  readonly base: Setup;
  readonly cases: readonly SweepPoint[];
  /** The first is the one whose gains over the others are reported. */
  readonly configs: readonly LabelledConfig[];
}

export function planOf(experiment: Experiment, options: CompareOptions): ExperimentPlan {
  const base = { ...DEFAULT_SETUP, ...experiment.setup, ...(options.places ? experiment.withPlaces : {}) };
  const sweeps = options.sizes ? { cacheSize: options.sizes } : experiment.sweeps;
  const cases = (Object.entries(sweeps) as [SweepName, readonly unknown[]][]).flatMap(([sweep, values]) =>
    values.map((value) => ({ sweep, setup: { ...base, [sweep]: value } })),
  );
  return {
    base,
    cases: cases.length > 0 ? cases : [{ sweep: 'cacheSize', setup: base }],
    configs: configsOf(experiment.compare, options),
  };
}

function configsOf(written: readonly PolicyConfig[], options: CompareOptions): LabelledConfig[] {
  const schemes = [...new Set(written.map(({ scheme }) => scheme))];
  const named = (policy: string): PolicyConfig[] => {
    const own = written.filter((config) => config.policy === policy);
    return own.length > 0 ? own : schemes.map((scheme) => ({ policy, scheme, prefetch: [], settings: {} }));
  };
  const labelled = (options.policies?.flatMap(named) ?? written)
    .flatMap((config) => withPrefetchModes(config, options))
    .map((config) => {
      const { policy, scheme, prefetch, settings } = config;
      const name = config.label ?? (schemes.length > 1 ? `${policy} ${scheme}` : policy);
      const label = prefetch.length > 0 ? name + PREFETCH_SUFFIX : name;
      return { ...config, label, settings: { ...settings, ...options.settings } };
    });
  const distinct = [...new Map(labelled.map((each) => [JSON.stringify(each), each])).values()];
  return distinct.map((each, index) => {
    const before = distinct.slice(0, index).filter(({ label }) => label === each.label).length;
    return before > 0 ? { ...each, label: `${each.label} (${before + 1})` } : each;
  });
}

function withPrefetchModes(config: PolicyConfig, { prefetch, prefetchers }: CompareOptions): PolicyConfig[] {
  const own = config.prefetch.length > 0 ? config.prefetch : PLACE_PREFETCHERS;
  const on = { ...config, prefetch: [...(prefetchers ?? own)] };
  const off = { ...config, prefetch: [] };
  const mode = prefetch ?? (prefetchers || config.prefetch.length > 0 ? 'on' : 'off');
  return { on: [on], off: [off], both: [off, on] }[mode];
}
