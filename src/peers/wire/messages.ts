import * as z from 'zod';
import { queryFromPlain, queryToPlain } from '../../model/answer-codec.js';
import type { Query } from '../../model/query.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { decodeUtf8, utf8Length } from '../../util/bytes.js';
import { ProtocolError } from '../events.js';
import { isPeerId } from '../identity.js';
import { WIRE } from '../limits.js';

/** A request for an answer. */
export interface Ask {
  readonly query: Query;
  /** The peers to pass it through after the receiver, ending with the origin. */
  readonly via?: readonly string[];
  readonly maxBytes?: number;
  /** An answer is of use only if it stays fresh for longer than this. */
  readonly freshMs?: number;
  /** No cache may answer. */
  readonly originOnly?: boolean;
  /** Makes it a standing query: the origin holds it until its answer's content has another digest. */
  readonly unless?: string;
}

/** An origin that the announcer can reach. `path` starts with its next hop and ends with the origin. */
export interface Route {
  readonly path: readonly string[];
  readonly topics: readonly string[];
}

const MISSES = ['none', 'large', 'busy', 'unreachable', 'failed'] as const;
const MAX_MISS_BYTES = 32;
export type Miss = (typeof MISSES)[number];

const path = z
  .array(z.string().refine(isPeerId, 'not a peer id'))
  .min(1)
  .max(WIRE.hops - 1)
  .refine((peers) => new Set(peers).size === peers.length, 'a peer comes twice');
const topics = (maxBytes: number): z.ZodType<string[]> =>
  z
    .array(z.string())
    .max(WIRE.topics)
    .refine((list) => jsonBytes(list) <= maxBytes, 'too many bytes of topics');
const topicsSchema = z.object({ topics: topics(WIRE.topicBytes) });
const routesSchema = z.object({ routes: z.array(z.object({ path, topics: topics(WIRE.routeTopicBytes) })) });
const askSchema = z.object({
  query: z.unknown(),
  via: path.optional(),
  maxBytes: z.number().optional(),
  freshMs: z.number().optional(),
  originOnly: z.boolean().optional(),
  unless: z.string().max(64).optional(),
});

/** Runs `read` on a peer's JSON, and turns whatever goes wrong into a short ProtocolError. */
export function readJson<T>(what: string, text: string, read: (json: unknown) => T): T {
  try {
    return read(JSON.parse(text));
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    const cause = issue ? `${issue.path.join('.') || 'its shape'}: ${issue.message}` : 'it is not JSON';
    throw new ProtocolError(`${what} is malformed (${cause})`);
  }
}

export function encodeAsk(ask: Ask): string {
  return JSON.stringify({ ...ask, query: queryToPlain(ask.query) });
}

export function decodeAsk(payload: Uint8Array): Ask {
  return readJson('a request', decodeUtf8(payload), (json) => {
    const ask = askSchema.parse(json);
    return { ...ask, query: queryFromPlain(ask.query) };
  });
}

export function decodeTopics(payload: Uint8Array): readonly string[] {
  return readJson('an announcement', decodeUtf8(payload), (json) => topicsSchema.parse(json).topics);
}

export function decodeRoutes(payload: Uint8Array): readonly Route[] {
  return readJson('an announcement', decodeUtf8(payload), (json) => routesSchema.parse(json).routes);
}

/** Topics as they are announced: in order, or "anything" if they are too many. */
export function announceable(all: ReadonlySet<string>, maxBytes: number): string[] {
  if (all.size > WIRE.topics) return [ANY_TOPIC];
  const list = [...all].sort();
  return jsonBytes(list) > maxBytes ? [ANY_TOPIC] : list;
}

function jsonBytes(value: unknown): number {
  return utf8Length(JSON.stringify(value));
}

/** A reason from a later release counts as a failure. */
export function decodeMiss(payload: Uint8Array): Miss {
  const text = decodeUtf8(payload.subarray(0, MAX_MISS_BYTES));
  return MISSES.find((miss) => miss === text) ?? 'failed';
}
