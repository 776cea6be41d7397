import * as z from 'zod';
import { InputError } from '../model/errors.js';
import { MiB } from '../model/limits.js';
import { pointSchema } from '../model/place.js';
import { didYouMean } from '../util/text.js';
import type { CreateAgentOptions } from './options.js';

export const DEFAULT_CACHE_BYTES = 256 * MiB;
export const MAX_BELIEFS = 256;

export const beliefsSchema = z
  .record(z.string().min(1).max(256), z.union([z.string().max(1024), z.number(), z.boolean()]))
  .refine((beliefs) => Object.keys(beliefs).length <= MAX_BELIEFS, `there are over ${MAX_BELIEFS} beliefs`);

const text = z.string().min(1);
const stringList = z.preprocess((value) => [value ?? []].flat(), z.array(text)).default([]);

const schema = z.strictObject({
  profile: text.optional(),
  rules: stringList,
  provide: stringList,
  sources: stringList,
  ttlMs: z
    .union([z.number(), z.literal(Infinity)])
    .refine((ms) => ms >= 1000, 'an answer must last at least a second')
    .optional(),
  scopes: z.enum(['ceb', 'pe', 'ac']).optional(),
  data: text.optional(),
  listen: stringList,
  peers: stringList,
  mdns: z.boolean().default(false),
  dht: z.boolean().default(true),
  swarmKey: text.optional(),
  trust: stringList,
  share: z.boolean().optional(),
  forward: z.boolean().default(true),
  pairedOnly: z.boolean().default(false),
  public: z.boolean().default(false),
  cacheBytes: z.number().int().min(0).default(DEFAULT_CACHE_BYTES),
  policy: text.optional(),
  prefetch: z.boolean().optional(),
  budget: z.number().min(0).optional(),
  learn: z.boolean().default(true),
  beliefs: beliefsSchema.optional(),
  location: pointSchema.optional(),
  onProblem: z.custom<(problem: Error) => void>((value) => typeof value === 'function').optional(),
} satisfies Record<keyof CreateAgentOptions, z.ZodType>);

export type Settings = z.infer<typeof schema>;

/** Checks the options, for callers without a type checker, and fills in the defaults. */
export function settingsOf(options: CreateAgentOptions): Settings {
  const checked = schema.safeParse(options);
  if (!checked.success) {
    const [issue] = checked.error.issues;
    const [unknown] = issue?.code === 'unrecognized_keys' ? issue.keys : [];
    if (unknown)
      throw new InputError(
        `there is no option "${unknown}"${didYouMean(unknown, Object.keys(schema.shape))}`,
      );
    throw new InputError(`the option "${issue?.path.join('.')}" is wrong: ${issue?.message}`);
  }
  const { listen, mdns, pairedOnly } = checked.data;
  if (pairedOnly && checked.data.public) {
    throw new InputError(
      'a node cannot be both public and for paired devices only; leave out one of the two',
    );
  }
  // Being found on the local network is of no use to a node that cannot be dialled from it.
  const fallback = `/ip4/${mdns ? '0.0.0.0' : '127.0.0.1'}/tcp/0`;
  return { ...checked.data, listen: listen.length > 0 ? listen : [fallback] };
}
