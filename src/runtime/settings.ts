import * as z from 'zod';
import { DEFAULT_HORIZON_MS, MAX_HORIZON_MS } from '../agent/options.js';
import { policyNamed } from '../cache/policies/registry.js';
import type { PolicyFactory } from '../cache/policy.js';
import { InputError } from '../model/errors.js';
import { MiB } from '../model/limits.js';
import { pointSchema } from '../model/place.js';
import { DAY_MS, SECOND_MS } from '../util/clock.js';
import { didYouMean } from '../util/text.js';
import type { DataSource } from './library/data-source.js';
import type { CreateAgentOptions } from './options.js';

const DEFAULT_CACHE_BYTES = 256 * MiB;
/** Long enough to outlast the provider's leaving and a night with the laptop off. */
const DEFAULT_TTL_MS = DAY_MS;

export const MAX_BELIEFS = 256;

export const beliefsSchema = z
  .record(z.string().min(1).max(256), z.union([z.string().max(1024), z.number(), z.boolean()]))
  .refine((beliefs) => Object.keys(beliefs).length <= MAX_BELIEFS, `there are over ${MAX_BELIEFS} beliefs`);

const text = z.string().min(1);
const listOf = <T extends z.ZodType>(item: T) => z.preprocess((value) => [value ?? []].flat(), z.array(item));
const stringList = listOf(text);
const pathOrText = z.union([text, z.strictObject({ text: z.string() })], 'give a path, or { text }');
const isFunction = (value: unknown): boolean => typeof value === 'function';
const ttlSchema = z
  .union([z.number(), z.literal(Infinity)])
  .refine((ms) => ms >= SECOND_MS, 'an answer must last at least a second');

const dataSourceSchema = z
  .strictObject({
    quads: z
      .custom((value) => typeof value === 'object' && value !== null, 'give RDF/JS quads or a Source')
      .optional(),
    answer: z.custom(isFunction, 'give a function').optional(),
    name: text.optional(),
    ttlMs: ttlSchema.optional(),
    audience: z.enum(['public', 'paired']).optional(),
    prefixes: z.record(z.string(), z.string()).optional(),
    topics: z.array(text).optional(),
  })
  .refine(
    ({ quads, answer }) => (quads === undefined) !== (answer === undefined),
    'give { quads } or { answer }',
  );

const schema = z.strictObject({
  profile: pathOrText.optional(),
  calendar: stringList,
  follow: z.boolean().default(false),
  rules: listOf(pathOrText),
  provide: listOf(z.custom<string | DataSource>((value) => value !== '', 'a path cannot be empty')),
  sources: stringList,
  gateway: stringList,
  ttlMs: ttlSchema.default(DEFAULT_TTL_MS),
  scopes: z.enum(['ceb', 'pe', 'ac']).optional(),
  data: text.optional(),
  savedSettings: z.boolean().optional(),
  folder: text.optional(),
  acceptEdits: z.boolean().default(false),
  listen: stringList,
  peers: stringList,
  mdns: z.boolean().default(false),
  dht: z.boolean().default(true),
  swarmKey: text.optional(),
  trust: stringList,
  share: z.boolean().optional(),
  forward: z.boolean().default(true),
  relay: z.boolean().default(false),
  announce: stringList,
  pairedOnly: z.boolean().default(false),
  public: z.boolean().default(false),
  cacheBytes: z.number().int().min(0).default(DEFAULT_CACHE_BYTES),
  policy: z
    .union([text, z.custom<PolicyFactory>(isFunction)], 'give a name, or a function that makes a policy')
    .optional(),
  horizonMs: z
    .number()
    .min(0)
    .max(MAX_HORIZON_MS, `it is at most ${MAX_HORIZON_MS / DAY_MS} days`)
    .optional(),
  hints: z.boolean().default(true),
  prefetch: z.boolean().optional(),
  suggest: z.boolean().optional(),
  budget: z.number().min(0).optional(),
  learn: z.boolean().default(true),
  beliefs: beliefsSchema.optional(),
  location: pointSchema.optional(),
  onProblem: z.custom<(problem: Error) => void>(isFunction, 'give a function').optional(),
} satisfies Record<keyof CreateAgentOptions, z.ZodType>);

export type Settings = Omit<z.infer<typeof schema>, 'provide' | 'horizonMs' | 'suggest'> & {
  /** The paths among `provide`. */
  readonly provide: readonly string[];
  /** The rest of `provide`. */
  readonly dataSources: readonly DataSource[];
  readonly horizonMs: number;
  readonly suggest: boolean;
};

/** Checks the options, for callers without a type checker, and fills in the defaults. */
export function settingsOf(options: CreateAgentOptions): Settings {
  const given = checkOptions(schema, options);
  const { listen, mdns, provide, policy } = given;
  if (given.pairedOnly && given.public) {
    throw new InputError(
      'a node cannot be both public and for paired devices only; leave out one of the two',
    );
  }
  if (typeof policy === 'string') policyNamed(policy);
  // Being found on the local network is of no use to a node that cannot be dialled from it.
  const fallback = `/ip4/${mdns ? '0.0.0.0' : '127.0.0.1'}/tcp/0`;
  return {
    ...given,
    listen: listen.length > 0 ? listen : [fallback],
    provide: provide.filter((each) => typeof each === 'string'),
    dataSources: provide.filter((each) => typeof each !== 'string').map(checkDataSource),
    horizonMs: given.horizonMs ?? (given.prefetch === false ? 0 : DEFAULT_HORIZON_MS),
    suggest: given.suggest ?? given.prefetch !== false,
  };
}

export function checkDataSource(source: DataSource): DataSource {
  const { quads, answer } = (source ?? {}) as { quads?: unknown; answer?: unknown };
  // An easy slip, which would otherwise be told as a list of unknown options.
  if (typeof source !== 'object' || (quads ?? answer) === undefined) {
    throw new InputError('the option "provide" is wrong: give a path, { quads } or { answer, topics }');
  }
  // An instance of a class has fields of its own, and its `answer` needs them.
  const isPlain = Object.getPrototypeOf(source) === Object.prototype;
  const known = Object.keys(dataSourceSchema.shape).map((key) => [key, source[key as keyof DataSource]]);
  checkOptions(dataSourceSchema, isPlain ? source : Object.fromEntries(known), 'provide.');
  return source;
}

export function checkOptions<Schema extends z.ZodObject>(
  shape: Schema,
  options: unknown,
  prefix = '',
): z.infer<Schema> {
  const checked = shape.safeParse(options);
  if (checked.success) return checked.data;
  const [issue] = checked.error.issues;
  const [unknown] = issue?.code === 'unrecognized_keys' && issue.path.length === 0 ? issue.keys : [];
  if (unknown) {
    throw new InputError(
      `there is no option "${prefix}${unknown}"${didYouMean(unknown, Object.keys(shape.shape))}`,
    );
  }
  const path = `${prefix}${issue?.path.join('.')}`.replace(/\.$/, '');
  throw new InputError(`the option "${path}" is wrong: ${issue?.message}`);
}
