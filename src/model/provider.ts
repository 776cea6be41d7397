import type { Cancel } from '../util/clock.js';
import type { Query } from './query.js';
import type { Scope } from './scope.js';
import type { Prefixes, Quad } from './terms.js';

/** A provider's reply. The agent stamps it with its origin and expiry. */
export interface Provided {
  /** Empty when the provider knows the topic but nothing matches. */
  readonly quads: readonly Quad[];
  /** How long it stays fresh; `Infinity` for ever. */
  readonly ttlMs: number;
  readonly scope?: Scope;
  /** A modelled size, for simulations. */
  readonly sizeBytes?: number;
}

/** A source of original answers: a file, a place index, an HTTP service. */
export interface Provider {
  /** What it announces; see `topicsOfQuads`. */
  topics(): ReadonlySet<string>;
  /** Undefined when the query is not its business. */
  answer(query: Query, signal?: AbortSignal): Provided | undefined | Promise<Provided | undefined>;
  /** The prefixes that its file declares, for queries typed on this node. */
  prefixes?(): Prefixes;
  /** Calls back whenever its data or topics may have changed. */
  onChange?(listener: () => void): Cancel;
  close?(): void | Promise<void>;
}
