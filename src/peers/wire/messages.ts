import * as z from 'zod';
import { queryFromPlain, queryToPlain } from '../../model/answer-codec.js';
import type { Query } from '../../model/query.js';
import { decodeUtf8 } from '../../util/bytes.js';
import { ProtocolError } from '../events.js';
import { isPeerId } from '../identity.js';
import { PEER_LIMITS, WIRE } from '../limits.js';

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
  /** Only a cache's copy of this origin's part is wanted. */
  readonly copyOf?: string;
  /** Only a cache's copy is wanted, of any origin's part but these. The reply says if the cache has more. */
  readonly except?: readonly string[];
  /** The asker can read an answer for paired devices, and every relay so far is paired with the peer before it. */
  readonly paired?: boolean;
  /** See `FetchOptions.demand`. */
  readonly demand?: boolean;
}

const MISSES = ['none', 'large', 'busy', 'unreachable', 'failed'] as const;
const MAX_MISS_BYTES = 32;
export type Miss = (typeof MISSES)[number];

const peerId = z.string().refine(isPeerId, 'not a peer id');
export const pathSchema = z
  .array(peerId)
  .min(1)
  .max(WIRE.hops - 1)
  .refine((peers) => new Set(peers).size === peers.length, 'a peer comes twice');
const askSchema = z.object({
  query: z.unknown(),
  via: pathSchema.optional(),
  maxBytes: z.number().optional(),
  freshMs: z.number().optional(),
  originOnly: z.boolean().optional(),
  unless: z.string().max(64).optional(),
  copyOf: peerId.optional(),
  except: z.array(peerId).max(PEER_LIMITS.originsPerQuery).optional(),
  paired: z.boolean().optional(),
  demand: z.boolean().optional(),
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

/** A reason from a later release counts as a failure. */
export function decodeMiss(payload: Uint8Array): Miss {
  const text = decodeUtf8(payload.subarray(0, MAX_MISS_BYTES));
  return MISSES.find((miss) => miss === text) ?? 'failed';
}
