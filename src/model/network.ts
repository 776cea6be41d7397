import type { Cancel } from '../util/clock.js';
import type { Answer, Fetched, Held } from './answer.js';
import type { Query } from './query.js';

export interface FetchOptions {
  readonly signal?: AbortSignal;
  /** A prefetch, which may wait behind explicit queries. */
  readonly implicit?: boolean;
  /** A larger answer is refused before it is sent, with a `LimitError`. */
  readonly maxBytes?: number;
  /** Only an answer that stays fresh past this time is of use: a refresh has no need of the copy it has. */
  readonly freshPast?: number;
  /** For a private activity: ask origins in direct reach only, never relays, other caches or the DHT. */
  readonly private?: boolean;
}

/** What a provider pushes to a standing query: its present answer, or word that the last one is void. */
export type Push = { readonly kind: 'answer'; readonly fetched: Fetched } | { readonly kind: 'invalid' };

/** The agent as its peers see it. Nothing private comes out of it. */
export interface Responder {
  /** The topics of this node's own providers. */
  providedTopics(): ReadonlySet<string>;
  /** The topics of the answers in its cache that it would share. */
  cachedTopics(): ReadonlySet<string>;
  /** An original answer, not yet signed. */
  provide(query: Query, signal?: AbortSignal): Promise<Answer | undefined>;
  /** A fresh cached answer that contains the query, whole. */
  cached(query: Query): Held | undefined;
  /** Calls back when the providers' data or topics (`provided`) or the cached topics (`cached`) change. */
  onChange(listener: (what: 'provided' | 'cached') => void): Cancel;
}

/** The peers as the agent sees them: libp2p when live, a model in simulation. Its maker starts and stops it. */
export interface Network {
  readonly id: string;
  /**
   * Asks the best peer in reach, then the next. The answer is genuine and fresh, and contains the query, though
   * it may be for a wider one. Always settles; rejects with `NoProviderError` when nobody answers.
   */
  fetch(query: Query, options?: FetchOptions): Promise<Fetched>;
  /** Whether `fetch` has anybody to ask just now. Cheap, and sends nothing. */
  canReach(query: Query): boolean;
  /** Calls back when peers or their topics come into reach or leave it. */
  onReach(listener: () => void): Cancel;
  /** Pushes the present answer and then each change, across reconnects, until cancelled. */
  subscribe(query: Query, listener: (push: Push) => void, options?: Pick<FetchOptions, 'private'>): Cancel;
  /** Starts to answer other peers' queries. */
  serve(responder: Responder): Cancel;
}
