import type { PrefetcherName } from '../../agent/options.js';
import type { CompareOptions } from '../compare/options.js';
import { type Contender, DEFAULT_SETUP, type Experiment, type Setup, type SweepName } from './schema.js';

/** Those that need no profile and have something to fetch when nothing expires. */
const PLACE_PREFETCHERS: PrefetcherName[] = ['places', 'estimate'];

export type Labelled = Contender & { readonly label: string };

/** One value of one sweep. Everything else is as in the base set-up. */
export interface Case {
  readonly sweep: SweepName;
  readonly setup: Setup;
}

export interface Plan {
  readonly base: Setup;
  readonly cases: readonly Case[];
  /** The first is the one whose gains over the others are reported. */
  readonly contenders: readonly Labelled[];
}

export function planOf(experiment: Experiment, options: CompareOptions): Plan {
  const base = { ...DEFAULT_SETUP, ...experiment.setup, ...(options.places ? experiment.withPlaces : {}) };
  const sweeps = options.sizes ? { cacheSize: options.sizes } : experiment.sweeps;
  const cases = (Object.entries(sweeps) as [SweepName, readonly unknown[]][]).flatMap(([sweep, values]) =>
    values.map((value) => ({ sweep, setup: { ...base, [sweep]: value } })),
  );
  return {
    base,
    cases: cases.length > 0 ? cases : [{ sweep: 'cacheSize', setup: base }],
    contenders: contendersOf(experiment.compare, options),
  };
}

function contendersOf(written: readonly Contender[], options: CompareOptions): Labelled[] {
  const schemes = [...new Set(written.map(({ scheme }) => scheme))];
  const named = (policy: string): Contender[] => {
    const own = written.filter((contender) => contender.policy === policy);
    return own.length > 0 ? own : schemes.map((scheme) => ({ policy, scheme, prefetch: [], settings: {} }));
  };
  const labelled = (options.policies?.flatMap(named) ?? written)
    .flatMap((contender) => switched(contender, options))
    .map((contender) => {
      const { policy, scheme, prefetch, settings } = contender;
      const name = contender.label ?? (schemes.length > 1 ? `${policy} ${scheme}` : policy);
      const label = prefetch.length > 0 ? `${name} +prefetch` : name;
      return { ...contender, label, settings: { ...settings, ...options.settings } };
    });
  const distinct = [...new Map(labelled.map((each) => [JSON.stringify(each), each])).values()];
  return distinct.map((each, index) => {
    const before = distinct.slice(0, index).filter(({ label }) => label === each.label).length;
    return before > 0 ? { ...each, label: `${each.label} (${before + 1})` } : each;
  });
}

function switched(contender: Contender, { prefetch, prefetchers }: CompareOptions): Contender[] {
  const own = contender.prefetch.length > 0 ? contender.prefetch : PLACE_PREFETCHERS;
  const on = { ...contender, prefetch: [...(prefetchers ?? own)] };
  const off = { ...contender, prefetch: [] };
  const mode = prefetch ?? (prefetchers || contender.prefetch.length > 0 ? 'on' : 'off');
  return { on: [on], off: [off], both: [off, on] }[mode];
}
