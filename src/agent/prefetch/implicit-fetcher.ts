import { FileError } from '../../content/errors.js';
import { pathOfQuery } from '../../content/queries.js';
import type { Answer } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../util/clock.js';
import { activityNamed } from '../context/needs.js';
import type { AgentCore } from '../core.js';
import { metadataOf } from '../query/entry-metadata.js';
import type { Budget } from './budget.js';
import type { PrefetchCandidate } from './candidate.js';

const RETRY_MS = 5 * MINUTE_MS;
/** The origins that had nothing on a query are not asked for it again for this long. */
const EMPTY_MS = 7 * DAY_MS;
const MAX_COOLDOWNS = 1024;
const MAX_KNOWN = 8192;

export type PrefetchState = 'fresh' | 'due' | 'fetching' | 'no provider' | 'over budget' | 'held' | 'later';
/** An empty answer counts as `fetched`; with `absent` there was none at all. */
export type PrefetchOutcome = 'fetched' | 'absent' | 'too large' | 'failed';

/** What is remembered of a query's last answer, after it has left the cache. */
export interface KnownAnswer {
  /** If it was refused for its size, the least that it can be. */
  readonly sizeBytes: number;
  /** Undefined if it was refused. */
  readonly origin?: string;
  readonly lifetimeMs?: number;
}

/** Makes one prefetch at a time for all the prefetchers, and remembers enough not to repeat one in vain. */
export class ImplicitFetcher {
  /** Whether something was wanted that no provider in reach could give. */
  waitsForReach = false;
  /** Until when a query is left alone: after it was fetched, and after that failed. A change of reach ends the second. */
  private readonly cooldowns = new BoundedMap<string, number>(MAX_COOLDOWNS);
  private readonly failures = new BoundedMap<string, number>(MAX_COOLDOWNS);
  private readonly known = new BoundedMap<string, KnownAnswer>(MAX_KNOWN);
  private readonly empty = new BoundedMap<string, { readonly origins: string[]; readonly until: number }>(
    MAX_KNOWN,
  );

  constructor(
    private readonly core: AgentCore,
    private readonly budget: Budget,
  ) {}

  /** Prefetches wait behind explicit queries. */
  get mustYield(): boolean {
    return this.core.fetcher.explicit > 0 || this.core.stopped;
  }

  reachChanged(): void {
    this.failures.clear();
  }

  clockSetBack(): void {
    this.cooldowns.clear();
    this.failures.clear();
  }

  /** Hears of every answer that comes, asked for or not. */
  learn(query: Query, { sizeBytes, provider, quads, issuedAt, expiresAt }: Answer): void {
    // "No such place near here" is an answer worth having.
    if (quads.length === 0 && !query.place) {
      if (!this.core.cache.withKey(query.key)?.answer.quads.length) this.foundEmpty(query);
      return;
    }
    this.empty.delete(query.key);
    this.known.set(query.key, { sizeBytes, origin: provider, lifetimeMs: expiresAt - issuedAt });
  }

  foundEmpty(query: Query): void {
    const { network, clock } = this.core;
    const origins = [...new Set([...network.origins(query), ...(this.empty.get(query.key)?.origins ?? [])])];
    if (origins.length > 0) this.empty.set(query.key, { origins, until: clock.now() + EMPTY_MS });
  }

  /** Whether the origins that are in reach have all said that they have nothing on it. */
  isKnownEmpty(query: Query, now: number): boolean {
    const empty = this.empty.get(query.key);
    if (!empty || empty.until <= now) return false;
    return this.core.network.origins(query).every((origin) => empty.origins.includes(origin));
  }

  knownAnswer(key: string): KnownAnswer | undefined {
    return this.known.get(key);
  }

  /** The size of its answer, or the least that it can be. */
  sizeOf({ key }: Query): number {
    return this.core.cache.withKey(key)?.sizeBytes ?? this.known.get(key)?.sizeBytes ?? 1;
  }

  mayFit(query: Query, maxBytes: number): boolean {
    return this.sizeOf(query) <= maxBytes;
  }

  spendableBytes(now: number): number {
    const { capacityBytes, pinnedBytes } = this.core.cache;
    return Math.min(this.budget.leftBytes(now), capacityBytes - pinnedBytes);
  }

  cooldownOf({ key }: Query): number {
    return Math.max(this.cooldowns.get(key) ?? 0, this.failures.get(key) ?? 0);
  }

  /** What would come of a candidate just now. */
  stateOf({ query, early, reason }: Omit<PrefetchCandidate, 'priority'>, now: number): PrefetchState {
    const { cache, local, fetcher, network, context } = this.core;
    if (!early && cache.peek(query, now)) return 'fresh';
    // A remembered miss may lack a peer's part although this node has one of its own.
    if (reason.kind !== 'misses' && local.offers(query)) return 'fresh';
    if (fetcher.has(query)) return 'fetching';
    if (context.assessment.hold !== undefined) return 'held';
    if (!this.mayFit(query, this.spendableBytes(now))) return 'over budget';
    if ((this.cooldowns.get(query.key) ?? -Infinity) > now) return 'later';
    const hasFailed = (this.failures.get(query.key) ?? -Infinity) > now;
    const isInVain = hasFailed || (reason.kind !== 'needs' && this.isKnownEmpty(query, now));
    if (!isInVain && (network.canReach(query) || local.offers(query))) return 'due';
    this.waitsForReach = true;
    return 'no provider';
  }

  async fetch(candidate: PrefetchCandidate, roomBytes: number): Promise<PrefetchOutcome> {
    const { query, reason } = candidate;
    const { clock, cache } = this.core;
    const maxBytes = Math.floor(Math.min(roomBytes, this.spendableBytes(clock.now())));
    const path = pathOfQuery(query);
    const outcome = await (path === undefined
      ? this.fetchAnswer(candidate, maxBytes)
      : this.fetchFile(path, candidate, maxBytes)
    ).catch((error: unknown): PrefetchOutcome => {
      if (!this.core.stopped) this.core.failed(error);
      return 'failed';
    });
    const now = clock.now();
    if (outcome === 'absent') this.foundEmpty(query);
    if (outcome === 'fetched') {
      // If it is evicted or declined, fetching it again in the same slot would only repeat that.
      const entry = cache.peek(query, now);
      const until = Math.min(entry?.freshUntil ?? Infinity, reason.slot?.end ?? now + (entry ? 0 : HOUR_MS));
      // Hints come by the thousand, and would push out every other cooldown. Nothing asks for a held one again.
      if (!entry || reason.kind !== 'hints') this.cooldowns.set(query.key, Math.max(until, now + MINUTE_MS));
    } else if (outcome !== 'too large') this.failures.set(query.key, now + RETRY_MS);
    return outcome;
  }

  private async fetchAnswer(candidate: PrefetchCandidate, maxBytes: number): Promise<PrefetchOutcome> {
    const { query, reason, early } = candidate;
    const { cache, clock, resolver } = this.core;
    const isMiss = reason.kind === 'misses';
    const isPrivate = this.isPrivate(candidate);
    const { held, source, missing, absent, refusal } = await resolver.resolve(query, {
      reason,
      implicit: true,
      maxBytes,
      freshPast: early && !isMiss ? cache.peek(query, clock.now())?.freshUntil : undefined,
      private: isPrivate,
      demand: candidate.demand === true && !isPrivate,
    });
    if (refusal) return this.refused(query, maxBytes + 1);
    if (held && (isMiss ? missing.length === 0 : source === 'peer')) return 'fetched';
    return absent ? 'absent' : 'failed';
  }

  private async fetchFile(
    path: string,
    candidate: PrefetchCandidate,
    maxBytes: number,
  ): Promise<PrefetchOutcome> {
    const { query, reason } = candidate;
    const { files } = this.core;
    if (!files) return 'absent';
    try {
      const file = await files.download(path, { reason, maxBytes, private: this.isPrivate(candidate) });
      this.known.set(query.key, { sizeBytes: Math.max(1, file.weightBytes), origin: file.origin });
      return file.stale ? 'failed' : 'fetched';
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      if (error.code === 'TOO_LARGE') return this.refused(query, error.weightBytes ?? maxBytes + 1);
      return error.code === 'ABSENT' ? 'absent' : 'failed';
    }
  }

  private refused(query: Query, sizeBytes: number): PrefetchOutcome {
    this.known.set(query.key, { sizeBytes });
    return 'too large';
  }

  private isPrivate({ query, reason, private: isPrivate }: PrefetchCandidate): boolean {
    const { cache, context } = this.core;
    if (isPrivate || context.interests.isPrivate(query)) return true;
    if (reason.activity !== undefined && activityNamed(context.profile, reason.activity)?.private)
      return true;
    // A question about a place tells where the owner is, or where they go from here.
    if (query.place && context.circumstances.private) return true;
    const held = cache.withKey(query.key);
    return held !== undefined && metadataOf(held)?.private === true;
  }
}
