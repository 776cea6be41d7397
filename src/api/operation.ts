import * as z from 'zod';
import { InputError } from '../model/errors.js';
import { didYouMean } from '../util/text.js';
import type { Call, Handler, Route } from './call.js';

export interface ReplySpec {
  readonly description: string;
  readonly json?: z.ZodType;
  /** Media types other than JSON. */
  readonly types?: readonly string[];
  readonly headers?: Readonly<Record<string, z.ZodType>>;
}

/** One route of the API. Its schemas both check requests and make the OpenAPI document. */
export interface OperationSpec<Params extends z.ZodRawShape = z.ZodRawShape, Body = unknown> {
  readonly id: string;
  readonly summary: string;
  readonly description?: string;
  readonly needsToken?: boolean;
  /** The query string. Once this is given, any other parameter is refused. */
  readonly params?: Params;
  /** A JSON body. */
  readonly body?: z.ZodType<Body>;
  /** The media types of a body that the handler reads itself, with `call.text()`. */
  readonly bodyTypes?: readonly string[];
  /** By status. */
  readonly replies: Readonly<Record<number, ReplySpec>>;
}

type Checked<Params extends z.ZodRawShape> = z.infer<z.ZodObject<Params>>;

export function operation<Params extends z.ZodRawShape, Body = undefined>({
  handle,
  ...spec
}: OperationSpec<Params, Body> & {
  readonly handle: Handler<{ params: Checked<Params>; body: Body; call: Call }>;
}): Route & { readonly spec: OperationSpec } {
  const schema = spec.params && z.object(spec.params);
  const handler = async (call: Call) => {
    const params = (schema ? parseParams(call.params, schema) : {}) as Checked<Params>;
    const body = (spec.body && (await call.json(spec.body))) as Body;
    return (await handle({ params, body, call })) ?? undefined;
  };
  return Object.assign(handler, { spec, needsToken: spec.needsToken });
}

/** Checks a query string or a form. A schema's own message should be a whole sentence. */
export function parseParams<Params extends z.ZodRawShape>(
  given: URLSearchParams,
  schema: z.ZodObject<Params>,
): Checked<Params> {
  const known = Object.keys(schema.shape);
  // A misspelt name would otherwise leave its term open, and ask for far more than was meant.
  const unknown = [...given.keys()].find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const advice = didYouMean(unknown, known) || (known.length > 0 ? `; use ${known.join(', ')}` : '');
    throw new InputError(`there is no parameter "${unknown}"${advice}`);
  }
  const texts = Object.fromEntries([...given.keys()].map((name) => [name, given.get(name)]));
  const checked = schema.safeParse(texts, {
    error: ({ path }) => `${String(path?.[0])} is missing or wrong`,
  });
  if (checked.success) return checked.data;
  const [{ path, message }] = checked.error.issues as [z.core.$ZodIssue];
  const name = String(path[0]);
  throw new InputError(message.startsWith('must ') ? `${name} ${message}, not "${texts[name]}"` : message);
}

/** An optional parameter that is `true` or `false`. */
export const flagParam = z
  .preprocess(
    (text) => (text === 'true' ? true : text === 'false' ? false : text),
    z.boolean('must be true or false'),
  )
  .optional();

/** An optional parameter that is a number above 0. */
export const positiveParam = z.preprocess(Number, z.number('must be a number above 0').positive()).optional();
