import { z } from 'zod';
import { PREFETCHERS } from '../../agent/options.js';
import { settingProblem } from '../../cache/policies/registry.js';
import { SCOPE_SCHEMES } from '../../geo/valid-scope.js';
import { MiB } from '../../model/limits.js';
import { normalName } from '../../model/query.js';
import { HOUR_MS, SECOND_MS } from '../../util/clock.js';
import { bytes, duration, size } from '../scenario/fields.js';

export const MAX_ITEMS = 10_000;
export const MAX_PLACES = 10_000;
export const MAX_QUERIES = 1_000_000;
export const MAX_EXPERIMENT_RUNS = 5000;

const interval = duration.refine((ms) => ms >= SECOND_MS && ms <= HOUR_MS, 'it must be from 1s to 1h');
const metres = z.number().min(100).max(500_000);
const metresPerSecond = z.number().min(0.1).max(300);
const count = (least: number, most: number): z.ZodNumber => z.number().int().min(least).max(most);

/** The parameters that a sweep can vary. */
const swept = {
  queryInterval: interval,
  movingInterval: interval,
  cacheSize: size,
  dataSize: bytes.refine((value) => value >= 1 && value <= MiB, 'it must be from 1 byte to 1MiB'),
  speed: z
    .tuple([metresPerSecond, metresPerSecond])
    .refine(([least, most]) => least <= most, 'give the lower speed first'),
  skew: z.number().min(0).max(5),
};

const setupSchema = z.strictObject({
  ...swept,
  area: z.tuple([metres, metres]),
  places: count(2, MAX_PLACES),
  items: count(1, MAX_ITEMS),
  sizeSpread: z.number().min(1).max(100),
  warmUp: count(0, MAX_QUERIES),
  queries: count(1, MAX_QUERIES),
});

export type Setup = Readonly<z.output<typeof setupSchema>>;
export type SweepName = keyof typeof swept;

/** Table 3 of Zheng, Xu and Lee (2002), which the later papers build on. */
export const DEFAULT_SETUP: Setup = {
  queryInterval: 50 * SECOND_MS,
  movingInterval: 100 * SECOND_MS,
  cacheSize: { fraction: 0.1 },
  dataSize: 128,
  speed: [1, 2],
  skew: 0.5,
  area: [4000, 4000],
  places: 110,
  items: 500,
  sizeSpread: 1,
  warmUp: 20_000,
  queries: 20_000,
};

function checkSettings(settings: Record<string, number>, context: z.RefinementCtx): void {
  for (const name of Object.keys(settings)) {
    const message = settingProblem(name);
    if (message) context.addIssue({ code: 'custom', path: [name], message });
  }
}

const policyConfigSchema = z.strictObject({
  policy: z.string(),
  label: z.string().min(1).max(40).optional(),
  scheme: z.enum(SCOPE_SCHEMES).default('ceb'),
  prefetch: z.array(z.enum(PREFETCHERS)).default([]),
  settings: z.record(z.string(), z.number()).superRefine(checkSettings).default({}),
});

const askSchema = z.strictObject({
  category: z.string().min(1).max(100).transform(normalName),
  by: z.enum(['line', 'road']).default('line'),
});

const values = <Value extends z.ZodType>(value: Value): z.ZodOptional<z.ZodArray<Value>> =>
  z.array(value).min(1).optional();

export const experimentSchema = z.strictObject({
  experiment: z.enum(['open-ground', 'roads', 'routine', 'trip']),
  title: z.string().optional(),
  summary: z.string().default(''),
  seeds: count(1, 100).default(1),
  setup: setupSchema.partial().default({}),
  withPlaces: setupSchema.partial().default({}),
  ask: z.array(askSchema).min(1).max(8).optional(),
  compare: z
    .array(
      z.preprocess((value) => (typeof value === 'string' ? { policy: value } : value), policyConfigSchema),
    )
    .min(1),
  sweeps: z
    .strictObject({
      queryInterval: values(swept.queryInterval),
      movingInterval: values(swept.movingInterval),
      cacheSize: values(swept.cacheSize),
      dataSize: values(swept.dataSize),
      speed: values(swept.speed),
      skew: values(swept.skew),
    })
    .default({}),
});

export type Experiment = z.output<typeof experimentSchema>;
export type PolicyConfig = z.output<typeof policyConfigSchema>;
export type CategoryQuery = z.output<typeof askSchema>;
