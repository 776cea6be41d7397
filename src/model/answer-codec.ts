import * as z from 'zod';
import { type Answer, measureBytes } from './answer.js';
import { LIMITS } from './limits.js';
import { placePartSchema } from './place.js';
import { Query } from './query.js';
import { scopeSchema } from './scope.js';

// A space in a subject or predicate, or a lone `?`, would let two queries share one key.
const term = z
  .string()
  .min(2)
  .max(LIMITS.termCharacters + 512);
const iri = term.regex(/^[^\s"@]\S*$/).nullable();
const plainQuerySchema = z.tuple([iri, iri, term.nullable(), placePartSchema.nullable()]);

const plainAnswerSchema = z.tuple([
  plainQuerySchema,
  z.array(z.tuple([z.string(), z.string(), z.string(), z.string().optional()])),
  z.string().max(256),
  z.number(),
  z.number().nullable(),
  scopeSchema.nullable(),
  z.literal('paired').optional(),
]);

/** Queries and answers as JSON data, for the wire and the store. The signature travels beside them. */
export type PlainQuery = Readonly<z.infer<typeof plainQuerySchema>>;
export type PlainAnswer = readonly [
  PlainQuery,
  Answer['quads'],
  string,
  number,
  number | null,
  Answer['scope'] | null,
  Answer['audience']?,
];

export function queryToPlain(query: Query): PlainQuery {
  return [query.subject, query.predicate, query.object, query.place];
}

/** Throws if `plain` is not a query. */
export function queryFromPlain(plain: unknown): Query {
  return new Query(...plainQuerySchema.parse(plain));
}

/** A public answer has no audience field at all, so that the first release can read it. */
export function answerToPlain(answer: Answer): PlainAnswer {
  const { query, quads, provider, issuedAt, expiresAt, scope = null, audience } = answer;
  const expiry = expiresAt === Infinity ? null : expiresAt;
  const plain = [queryToPlain(query), quads, provider, issuedAt, expiry, scope] as const;
  return audience ? [...plain, audience] : plain;
}

/** Throws if `plain` is not an answer. */
export function answerFromPlain(plain: unknown, signature?: Uint8Array): Answer {
  const [query, quads, provider, issuedAt, expiresAt, sent, audience] = plainAnswerSchema.parse(plain);
  const scope = sent ?? undefined;
  return {
    query: new Query(...query),
    quads,
    provider,
    issuedAt,
    expiresAt: expiresAt ?? Infinity,
    scope,
    ...(audience && { audience }),
    sizeBytes: measureBytes(quads, scope),
    signature,
  };
}
