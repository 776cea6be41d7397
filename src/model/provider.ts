import type { Cancel } from '../util/clock.js';
import type { Extent } from './extent.js';
import type { Asker } from './network.js';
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
  /** `paired`: only paired devices may be given it. Left out, it is public. */
  readonly audience?: 'paired';
  /** A modelled size, for simulations. */
  readonly sizeBytes?: number;
}

/** A source of original answers: a file, a place index, an HTTP service. */
export interface Provider {
  /** `paired`: strangers are told nothing of it, not even its topics. Left out, it is public. */
  readonly audience?: 'paired';
  /** Its data comes over a network, so an answer that the day needs is packed like a peer's. */
  readonly remote?: boolean;
  /** What it announces; see `topicsOfQuads`. */
  topics(): ReadonlySet<string>;
  /** Spares it the queries that match its topics but not its data. Left out, it is asked them all. */
  extent?(): Extent | undefined;
  /** Undefined when the query is not its business. There is no `asker` when this node itself asks. */
  answer(
    query: Query,
    signal?: AbortSignal,
    asker?: Asker,
  ): Provided | undefined | Promise<Provided | undefined>;
  /** The prefixes that its file declares, for queries typed on this node. */
  prefixes?(): Prefixes;
  /** Calls back whenever its data or topics may have changed. */
  onChange?(listener: () => void): Cancel;
  close?(): void | Promise<void>;
}
