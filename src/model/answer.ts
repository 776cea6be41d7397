import { utf8Length } from '../util/bytes.js';
import type { Query } from './query.js';
import { type Scope, scopeBytes } from './scope.js';
import type { Quad } from './terms.js';

/** What an origin said in reply to `query`. It never changes: relays pass it on whole. */
export interface Answer {
  readonly query: Query;
  readonly quads: readonly Quad[];
  /** The peer id of the origin. */
  readonly provider: string;
  /** By the origin's clock. */
  readonly issuedAt: number;
  /** By the origin's clock; `Infinity` for never. */
  readonly expiresAt: number;
  /** Where else a place answer holds. */
  readonly scope?: Scope;
  /** `paired`: only paired devices may be given it. Left out, it is public. */
  readonly audience?: 'paired';
  /** What it counts for in a cache. A receiver measures this itself; only a simulation models it. */
  readonly sizeBytes: number;
  /** The origin's, over everything above but the size. Absent in the modelled network. */
  readonly signature?: Uint8Array;
}

/** An answer as one node holds it. */
export interface Held {
  readonly answer: Answer;
  /** When it stops being fresh, by this node's clock. */
  readonly freshUntil: number;
}

/** An answer that has just come in, and what it cost. */
export interface Fetched extends Held {
  /** The neighbour that delivered it. */
  readonly from: string;
  /** 1 for a neighbour's own or cached answer. */
  readonly hops: number;
  /** From asking to the first byte. */
  readonly connectMs: number;
  /** From asking to the last byte. */
  readonly latencyMs: number;
}

/** A source that forbids caching gives answers with no life. They are good once, straight from the origin. */
export function hasNoLife({ issuedAt, expiresAt }: Answer): boolean {
  return expiresAt === issuedAt;
}

/** The UTF-8 bytes of every term, plus the scope's. Never 0, so that no entry is free. */
export function measureBytes(quads: readonly Quad[], scope?: Scope): number {
  let bytes = scope ? scopeBytes(scope) : 0;
  for (const quad of quads) for (const term of quad) bytes += utf8Length(term ?? '');
  return Math.max(1, bytes);
}
