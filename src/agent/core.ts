import type { Entry } from '../cache/entry.js';
import { DEFAULT_POLICY, policyNamed } from '../cache/policies/registry.js';
import type { Policy } from '../cache/policy.js';
import type { SemanticCache } from '../cache/semantic-cache.js';
import type { Fetched } from '../model/answer.js';
import { DaypackError, messageOf } from '../model/errors.js';
import type { Network } from '../model/network.js';
import { parseQuery, Query, type QueryInput } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';
import { NO_RECORDS, type Records } from '../store/store.js';
import type { Clock } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { observeBeliefs } from './context/beliefs.js';
import { OwnerContext } from './context/owner-context.js';
import { History } from './history/history.js';
import type { AgentOptions } from './options.js';
import type { AgentPart } from './part.js';
import { ASKED, type EntryMetadata } from './query/entry-metadata.js';
import { Fetcher, type PendingFetch } from './query/fetcher.js';
import { LocalProviders } from './query/local-providers.js';
import { isFileQuery, PersistentCache } from './query/persistent-cache.js';
import { emptyStats } from './query/result.js';
import type { AgentEvents, Reason } from './reports.js';

/** The state that all parts of an agent share, and the way in which they hear of each other. */
export class AgentCore {
  readonly clock: Clock;
  readonly network: Network;
  readonly events = new Emitter<AgentEvents>();
  readonly history = new History();
  readonly context: OwnerContext;
  readonly policy: Policy;
  readonly persistentCache: PersistentCache;
  readonly cache: SemanticCache;
  readonly local: LocalProviders;
  readonly fetcher: Fetcher;
  readonly parts: AgentPart[] = [];
  stats = emptyStats();
  stopped = false;
  /** The parts with a `queried` hook, listed apart so that a hit does not visit the others. */
  private readonly queryListeners: AgentPart[] = [];
  private prefixes: Prefixes | undefined;

  constructor(readonly options: AgentOptions) {
    const { clock, network, policy = DEFAULT_POLICY } = options;
    this.clock = clock;
    this.network = network;
    this.context = new OwnerContext(options, this.history, {
      observe: (profile, now) => observeBeliefs(profile, this.cache, now),
      changed: () => this.contextChanged(),
      failed: this.failed,
    });
    this.policy = (typeof policy === 'string' ? policyNamed(policy) : policy)(this.context);
    this.persistentCache = new PersistentCache(this.policy, this.context, options.store, {
      departed: (entry, why) => {
        for (const part of this.parts) part.departed?.(entry, why);
        if (why !== 'evicted') return;
        this.stats.evictions++;
        this.events.emit('evict', { query: entry.answer.query });
      },
      changed: () => this.cacheChanged(),
    });
    this.cache = this.persistentCache.cache;
    this.local = new LocalProviders(options.providers ?? [], network.id, clock, this.failed);
    this.fetcher = new Fetcher(network, (fetched, request) => this.receive(fetched, request));
  }

  /** Parts hear each hook in the order in which they were added. */
  add<Part extends AgentPart>(part: Part): Part {
    this.parts.push(part);
    if (part.queried) this.queryListeners.push(part);
    return part;
  }

  /** Reports a failure in the background. The agent goes on. */
  readonly failed = (error: unknown): undefined => {
    this.events.emit('problem', error instanceof Error ? error : new DaypackError(messageOf(error)));
  };

  /** A part's own records in the store. With no store they are forgotten. */
  records(name: string): Records {
    return this.options.store?.records(name) ?? NO_RECORDS;
  }

  parse(input: Query | QueryInput): Query {
    if (input instanceof Query) return input;
    this.prefixes ??= { ...this.local.prefixes(), ...this.context.profile.prefixes };
    return parseQuery(input, { prefixes: this.prefixes, location: this.context.motion?.at });
  }

  /** Counts an answer that came from a peer, and offers it to the cache. */
  receive(fetched: Fetched, request: PendingFetch): Entry | undefined {
    const { stats } = this;
    const { query, reason, implicit, references } = request;
    const { sizeBytes, quads } = fetched.answer;
    const unusedIn = implicit && references === 0 ? stats : undefined;
    stats.bytesFetched += sizeBytes;
    if (implicit) {
      stats.prefetches++;
      stats.bytesPrefetched += sizeBytes;
      if (unusedIn) stats.bytesPrefetchedUnused += sizeBytes;
    }
    for (const part of this.parts) part.fetched?.(fetched, request);
    this.events.emit('fetch', { query, fetched, reason });
    // "Nothing matches" speaks for the providers in reach just now, so it is not kept.
    if (this.stopped || isFileQuery(query) || (quads.length === 0 && !query.place)) return undefined;
    const metadata: EntryMetadata | undefined =
      reason !== ASKED || request.private ? { reason, private: request.private, unusedIn } : undefined;
    const entry = this.persistentCache.admit(fetched, this.clock.now(), references, metadata);
    if (this.context.profile.beliefs?.length) {
      this.context.invalidate();
      this.situationChanged();
    }
    return entry;
  }

  /** Takes room in the cache for a file or folder; see `PersistentCache.hold`. */
  hold(fetched: Fetched, claim: { readonly reason: Reason; readonly private: boolean }): boolean {
    return this.persistentCache.hold(fetched, this.clock.now(), { ...claim, unusedIn: undefined });
  }

  release(query: Query): void {
    this.persistentCache.release(query, this.clock.now());
  }

  /** Counts an explicit request that is not made through `query`, such as one for a file. */
  async asked(query: Query): Promise<{ readonly private: boolean }> {
    await this.context.refresh();
    const { circumstances } = this.context;
    const now = this.clock.now();
    this.stats.requests++;
    this.history.record(query, now, circumstances);
    const entry = this.cache.get(query, now);
    if (entry) {
      this.stats.hits++;
      this.stats.answered++;
      this.stats.bytesAsked += entry.sizeBytes;
      if (circumstances.private) this.persistentCache.markPrivate(entry);
    }
    this.queried(now);
    return { private: circumstances.private || this.context.interests.isPrivate(query) };
  }

  /** An explicit request got no fresh and whole answer. */
  unanswered(query: Query, error?: unknown, isPrivate = this.context.circumstances.private): void {
    for (const part of this.parts)
      part.unanswered?.(query, error, isPrivate || this.context.interests.isPrivate(query));
  }

  /** Counts bytes that came from peers. */
  countFetched(bytes: number, { kind }: Reason): void {
    const { stats } = this;
    stats.bytesFetched += bytes;
    if (kind !== 'asked' && kind !== 'standing') stats.bytesPrefetched += bytes;
    if (kind === 'needs' && this.options.horizonMs) stats.bytesPacked += bytes;
    for (const part of this.parts) part.bytesFetched?.();
  }

  queried(now: number): void {
    for (const part of this.queryListeners) part.queried?.(now);
  }

  situationChanged(): void {
    for (const part of this.parts) part.situationChanged?.();
  }

  profileChanged(): void {
    this.prefixes = undefined;
    // The profile says which cached answers are private.
    this.cacheChanged();
    this.situationChanged();
  }

  providedChanged(): void {
    this.prefixes = undefined;
    for (const part of this.parts) part.providedChanged?.();
  }

  reachChanged(): void {
    for (const part of this.parts) part.reachChanged?.();
  }

  private cacheChanged(): void {
    for (const part of this.parts) part.cacheChanged?.();
  }

  private contextChanged(): void {
    if (this.stopped) return;
    for (const part of this.parts) part.contextChanged?.();
    this.events.emit('context', this.context.assessment);
  }
}
