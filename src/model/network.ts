import type { Cancel } from '../util/clock.js';
import type { Answer, Fetched, Held } from './answer.js';
import type { Extent } from './extent.js';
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
  /** For a query that itself came from paired data, such as a file's path: no stranger is shown it. */
  readonly pairedOnly?: boolean;
  /** The owner asked for this, now or while out of reach, so a provider may count it toward its hints. */
  readonly demand?: boolean;
  /** Fresh parts that are already in hand, from the cache or this node's providers; see `Origins.origins`. */
  readonly held?: readonly Answer[];
}

export type SubscribeOptions = Pick<FetchOptions, 'private' | 'pairedOnly'>;

/** What the origins in reach said to one query. With all three lists empty, nobody in reach offers it. */
export interface Gathered {
  /** At most one for each origin, own devices first. Each is genuine and fresh, and may be for a wider query. */
  readonly parts: readonly Fetched[];
  /** The origins that may hold a part but gave none in time. The answer is whole only if there is none. */
  readonly missing: readonly string[];
  /** The origins that replied that they have nothing on it. */
  readonly absent: readonly string[];
}

/** The peer whose request is being answered. */
export interface Asker {
  /** The neighbour that the request came from, which may be a relay. */
  readonly peerId: string;
  /** Whether it may be given what is for paired devices only. */
  readonly paired: boolean;
  /** See `FetchOptions.demand`. Never true of a private query. */
  readonly demand: boolean;
}

/** An answer may lie in parts with several origins. */
export interface Origins {
  /**
   * The origins in reach that may add to the `held` parts, best first. Cheap, and sends nothing. It leaves out the
   * origins of those parts, any that has lately said that it has nothing, any whose places are all too far away to
   * count, and strangers once an own device has spoken of the query's subject.
   */
  origins(query: Query, options?: Pick<FetchOptions, 'held' | 'private' | 'pairedOnly'>): string[];
  /**
   * Asks all of `origins`, and other peers' caches if nobody has anything. Always settles. It rejects only when it
   * is aborted, or with a `LimitError` when a limit kept out the only part.
   */
  fetchAll(query: Query, options?: FetchOptions): Promise<Gathered>;
  /** Whether the peer is paired or named by `--peer`. */
  isOwnDevice(peerId: string): boolean;
  /** Whether answers from this origin are taken. */
  trusts(origin: string): boolean;
}

/** What one origin pushes to a standing query: its present part, or word that its last one is void. */
export type Push =
  | { readonly kind: 'answer'; readonly fetched: Fetched }
  | { readonly kind: 'invalid'; readonly origin: string };

/** The agent as its peers see it. Nothing private comes out of it. */
export interface Responder {
  /** The topics of this node's own providers: the public ones, or with `paired` all of them. */
  providedTopics(paired: boolean): ReadonlySet<string>;
  /** The extent of the same providers; see `unionOfExtents`. */
  providedExtent?(paired: boolean): Extent;
  /** The topics of the answers in its cache that it would share with a stranger, or with a paired device. */
  cachedTopics(paired: boolean): ReadonlySet<string>;
  /** An original answer, not yet signed. */
  provide(query: Query, signal: AbortSignal | undefined, asker: Asker): Promise<Answer | undefined>;
  /** The fresh cached parts that contain the query and that the asker may have, one for each origin. */
  copies(query: Query, asker: Asker): readonly Held[];
  /** Calls back when the providers' data or topics (`provided`) or the cached topics (`cached`) change. */
  onChange(listener: (what: 'provided' | 'cached') => void): Cancel;
}

/** The peers as the agent sees them: libp2p when live, a model in simulation. Its maker starts and stops it. */
export interface Network extends Origins {
  readonly id: string;
  /** Whether `fetchAll` has anybody to ask just now. Cheap, and sends nothing. */
  canReach(query: Query): boolean;
  /** Calls back when peers or their topics come into reach or leave it. */
  onReach(listener: () => void): Cancel;
  /** Pushes each origin's present part and then each change, across reconnects, until cancelled. */
  subscribe(query: Query, listener: (push: Push) => void, options?: SubscribeOptions): Cancel;
  /** Starts to answer other peers' queries. */
  serve(responder: Responder): Cancel;
}
