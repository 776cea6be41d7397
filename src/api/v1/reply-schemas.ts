// What the API replies, for the OpenAPI document. Tests check real replies against these.
import * as z from 'zod';
import { CLAIMS } from '../../agent/pack-report.js';
import { pointSchema } from '../../model/place.js';
import { beliefsSchema } from '../../runtime/settings.js';
import type { ReplySpec } from '../operation.js';
import { editSchema } from './file-schemas.js';

export const timeSchema = z.number().describe('Milliseconds since the Unix epoch.');
const expiresAt = timeSchema.nullable().describe('Null for never.');
const texts = z.array(z.string());
const counts = (...names: string[]) => z.object(Object.fromEntries(names.map((name) => [name, z.int()])));

export const locationSchema = pointSchema.meta({ id: 'Point' });
export const namedBeliefsSchema = beliefsSchema.meta({ id: 'Beliefs' });
const slot = z.object({ start: timeSchema, end: timeSchema }).meta({ id: 'Slot' });
const cause = { activity: z.string().optional(), rule: z.string().optional(), slot: slot.optional() };
const reason = z.object({ kind: z.string(), text: z.string(), ...cause }).meta({ id: 'Reason' });

const errorSchema = z
  .object({
    error: z
      .string()
      .describe(
        'Such as bad-input, limit, unauthorized, forbidden, not-found, wrong-method, not-acceptable, no-provider or failed.',
      ),
    message: z.string(),
    code: z.string().optional().describe("The library's finer code, such as ABSENT, UNREACHABLE or EXPIRED."),
  })
  .meta({ id: 'Error' });

export const DONE: ReplySpec = { description: 'Done.' };
export const REFUSED: ReplySpec = { description: 'The request was refused or failed.', json: errorSchema };
export const NO_PROVIDER: ReplySpec = { description: 'Nobody in reach could answer.', json: errorSchema };

export const provenanceSchema = z.object({
  source: z.enum(['cache', 'peer', 'local']),
  stale: z.boolean(),
  provider: z.string().describe('The peer id of the origin, or of the first if there are several.'),
  origins: texts.describe('The peer ids of all whose data is in the answer.'),
  missing: texts.describe('The origins that may hold a part, but gave none in time.'),
  complete: z.boolean().describe('Whether no origin is missing.'),
  expiresAt,
});

export const answerSchema = provenanceSchema
  .extend({
    triples: z
      .array(z.tuple([z.string(), z.string(), z.string()]))
      .describe(
        'A term is a bare IRI, _:label, "text", "text"@en or "1"^^IRI, with nothing escaped between the quotes.',
      ),
  })
  .meta({ id: 'Answer' });

export const placesSchema = provenanceSchema
  .extend({
    places: z.array(
      z.object({
        name: z.string(),
        ...pointSchema.shape,
        distanceMetres: z.number().nullable().describe('In a straight line; null if no point is known.'),
        id: z.string(),
      }),
    ),
  })
  .meta({ id: 'Places' });

export const verdictSchema = z.object({
  ready: z
    .boolean()
    .describe('Whether every need, pin and file chosen for an event will open with no peer in reach.'),
  verdict: z.string().describe('One line for people, with the warnings.'),
  headline: z.string().describe('The same without the warnings.'),
  warnings: texts.describe('What could not be checked, and what has not gone home.'),
  sources: z.array(z.object({ name: z.string(), state: z.string(), checkedAt: timeSchema })),
});

export const statusSchema = z
  .object({
    peerId: z.string(),
    addresses: texts,
    peers: texts,
    relays: texts,
    paired: z.array(
      z.object({
        peerId: z.string(),
        name: z.string(),
        connected: z.boolean(),
        relayed: z.boolean(),
        pairedAt: timeSchema,
        mayTakeProfile: z.boolean().optional(),
      }),
    ),
    now: timeSchema,
    policy: z.string(),
    prefetch: z.boolean(),
    cache: counts('entries', 'usedBytes', 'capacityBytes'),
    store: z.enum(['memory', 'ok', 'failing']),
    stats: counts(
      ...['requests', 'hits', 'answered', 'staleAnswers', 'prefetches', 'evictions'],
      ...['bytesAsked', 'bytesFetched', 'bytesPrefetched', 'bytesPrefetchedUnused', 'bytesPacked'],
    ),
    location: locationSchema.nullable(),
    place: z.string().nullable(),
    beliefs: namedBeliefsSchema,
    activities: z.array(
      z.object({
        name: z.string(),
        utility: z.number(),
        active: z.boolean(),
        rule: z.string(),
        trigger: z.string().optional(),
        slot: slot.optional(),
      }),
    ),
    subscriptions: z.int(),
    pack: verdictSchema.extend({ needCount: z.int() }),
    folder: z.string().nullable().describe('The working folder.'),
    acceptEdits: z.boolean(),
    edits: counts('waiting', 'refused', 'conflict').extend({
      first: z.array(editSchema).describe('The first of those, conflicts ahead of the rest.'),
    }),
    blocks: counts('receivedBytes', 'sentBytes', 'badBlocks'),
    provides: z.array(
      z.object({
        path: z.string(),
        source: z.string().optional(),
        kind: z.string().describe('Such as file, folder, data, http or code.'),
        fileCount: z.int().optional(),
        sizeBytes: z.int().optional(),
        audience: z.enum(['public', 'paired']),
        leftOut: z
          .array(z.object({ path: z.string(), cause: z.string() }))
          .optional()
          .describe('The first of them.'),
        problem: z.string().optional().describe('Why a folder cannot be served just now.'),
        leftOutCount: z.int().optional(),
      }),
    ),
    problems: z.array(z.object({ at: timeSchema, message: z.string() })),
  })
  .meta({ id: 'Status' });

export const planSchema = z
  .object({
    now: timeSchema,
    beliefs: namedBeliefsSchema,
    desires: z.object({ likes: texts, dislikes: texts }),
    budgetLeftBytes: z.number(),
    intentions: z.array(
      z.object({ query: z.string(), kind: z.enum(['prefetch', 'standing']), state: z.string(), reason }),
    ),
  })
  .meta({ id: 'Plan' });

export const explanationsSchema = z
  .object({
    entries: z.array(
      z.object({
        query: z.string(),
        state: z.enum(['kept', 'evicted', 'expired', 'declined', 'invalidated']),
        text: z.string(),
        at: timeSchema,
        fetched: reason,
        provider: z.string(),
        sizeBytes: z.int(),
        expiresAt,
        references: z.int(),
        private: z.boolean(),
        utility: z.object({ value: z.number(), ...cause }),
        weight: z
          .object({ value: z.number().nullable(), terms: z.record(z.string(), z.number().nullable()) })
          .nullable(),
      }),
    ),
    file: z
      .object({
        path: z.string(),
        held: z.enum(['none', 'partial', 'whole']),
        sizeBytes: z.int(),
        claim: z.enum(CLAIMS).nullable(),
        text: z.string(),
      })
      .optional()
      .describe('For a path.'),
  })
  .meta({ id: 'Explanations' });
