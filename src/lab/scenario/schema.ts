import { z } from 'zod';
import { KiB } from '../../model/limits.js';
import { HOUR_MS, MINUTE_MS } from '../../util/clock.js';
import { SCENARIO_LIMITS } from '../compare/options.js';
import { bytes, duration, fraction, size, timeOfDay, zone } from './fields.js';

const name = z.union([z.string().min(1).max(100), z.number().transform(String)], 'it must be a short name');
const path = z.string().min(1);

function peer(latencyMs: number) {
  return {
    latency: duration.refine((ms) => ms <= HOUR_MS, 'it must be at most 1h').default(latencyMs),
    bandwidth: bytes.refine((count) => count > 0, 'it must be above 0').default(128 * KiB),
    offline: fraction.default(0),
    spell: duration
      .refine((ms) => ms >= MINUTE_MS && ms < Infinity, 'it must be a time of at least 1m')
      .default(HOUR_MS),
    outages: z
      .array(z.strictObject({ from: timeOfDay, to: timeOfDay }))
      .max(100)
      .default([]),
  };
}

const provider = z.strictObject({
  name: name.optional(),
  file: path,
  ttl: duration.refine((ms) => ms > 0, 'it must be above 0').default(Infinity),
  ...peer(50),
});

const agent = z.strictObject({
  name: name.optional(),
  profile: path,
  count: z.int().min(1).max(SCENARIO_LIMITS.agents).default(1),
  requests: z.int().min(0).max(SCENARIO_LIMITS.requests).default(68),
  routine: fraction.default(0.9),
  skew: z.number().min(0).max(5).default(1),
  ...peer(10),
});

export const scenarioSchema = z.strictObject({
  version: z.literal(1).optional(),
  name: name.optional(),
  description: z.string().default(''),
  zone: zone.optional(),
  start: z.string().default('2025-03-04T06:00'),
  days: z.number().positive().max(SCENARIO_LIMITS.days).default(1),
  repeat: z.boolean().default(false),
  share: z.boolean().default(true),
  cache: bytes.refine((count) => count > 0, 'it must be above 0').default(16 * KiB),
  sizes: z.array(size).min(1).optional(),
  rules: z.array(path).default([]),
  providers: z.array(provider).min(1).max(SCENARIO_LIMITS.providers),
  agents: z.array(agent).min(1),
});

export type ScenarioFile = z.output<typeof scenarioSchema>;
export type PeerFields = Pick<ScenarioFile['agents'][number], keyof ReturnType<typeof peer>>;
