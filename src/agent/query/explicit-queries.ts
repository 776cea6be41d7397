import type { Entry } from '../../cache/entry.js';
import type { Answer } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import { ASKED } from '../../model/reason.js';
import type { Clock } from '../../util/clock.js';
import type { Emitter } from '../../util/emitter.js';
import type { History } from '../context/history.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { QueryOptions } from '../options.js';
import type { AgentEvents, Result } from '../reports.js';
import { metadataOf } from './entry-metadata.js';
import type { AnswerResolver } from './origins/answer-resolver.js';
import type { CompletenessCheck } from './origins/completeness-check.js';
import type { PersistentCache } from './persistent-cache.js';
import { resultOf } from './result.js';
import type { Statistics } from './statistics.js';

interface RequestListener {
  /** A request has ended, with or without an answer. This runs on every hit, so it must be cheap. */
  ended(now: number): void;
  /** A request got no answer, or for want of a peer a stale or incomplete one. */
  unanswered(query: Query, error: unknown, isPrivate: boolean): void;
}

/** Answers the owner's requests, and counts them. Here it is decided, once for each, whether it is private. */
export class ExplicitQueries {
  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly history: History,
    private readonly statistics: Statistics,
    private readonly persistentCache: PersistentCache,
    private readonly completeness: CompletenessCheck,
    private readonly resolver: AnswerResolver,
    private readonly events: Emitter<AgentEvents>,
    private readonly listener: RequestListener,
  ) {}

  async query(query: Query, options?: QueryOptions): Promise<Result> {
    const { context, clock } = this;
    let now = clock.now();
    if (now >= context.validUntil) {
      const pending = context.ready();
      if (pending) now = await pending.then(() => clock.now());
    }
    const isPrivate = this.enter(query, now, options?.activity);
    const entry = this.use(query, now, isPrivate);
    if (entry === undefined || !this.completeness.isWhole(entry, query, now, isPrivate))
      return this.miss(query, now, isPrivate, options);
    this.statistics.current.hits++;
    return this.answered(query, entry.answer, resultOf(query, entry, 'cache'), true, now, now);
  }

  /** Counts a request that is answered elsewhere, such as one for a file. */
  async count(query: Query): Promise<{ readonly private: boolean; readonly hit: boolean }> {
    await this.context.ready();
    const now = this.clock.now();
    const isPrivate = this.enter(query, now, undefined);
    const entry = this.use(query, now, isPrivate);
    if (entry) {
      const stats = this.statistics.current;
      stats.hits++;
      stats.answered++;
      stats.bytesAsked += entry.sizeBytes;
    }
    this.listener.ended(now);
    return { private: isPrivate, hit: entry !== undefined };
  }

  /** Fetches into the cache what it lacks of the answer. That does not count as asking for it. */
  async prefetch(query: Query, signal?: AbortSignal): Promise<void> {
    const { context, resolver } = this;
    await context.ready();
    const resolution = await resolver.resolve(query, {
      reason: { kind: 'prefetch', text: 'a program asked for it ahead of time' },
      signal,
      implicit: true,
      private: context.isPrivateRequest(query),
    });
    if (!resolution.held) throw resolver.errorOf(query, resolution);
  }

  /** Records a request, and says whether it is private. */
  private enter(query: Query, now: number, activity: string | undefined): boolean {
    const { context } = this;
    const circumstances = activity === undefined ? context.circumstances : context.during(activity);
    this.statistics.current.requests++;
    this.history.record(query, now, circumstances);
    return context.isPrivateRequest(query, circumstances);
  }

  /** The fresh entry for a query, which now counts as used. */
  private use(query: Query, now: number, isPrivate: boolean): Entry | undefined {
    const entry = this.persistentCache.cache.get(query, now);
    if (entry === undefined) return undefined;
    if (isPrivate) this.persistentCache.markPrivate(entry);
    const metadata = metadataOf(entry);
    if (metadata?.unusedIn) {
      metadata.unusedIn.bytesPrefetchedUnused -= entry.sizeBytes;
      metadata.unusedIn = undefined;
    }
    return entry;
  }

  private async miss(
    query: Query,
    askedAt: number,
    isPrivate: boolean,
    { signal, allowStale }: QueryOptions = {},
  ): Promise<Result> {
    try {
      const options = { reason: ASKED, signal, allowStale, private: isPrivate, demand: !isPrivate };
      const resolution = await this.resolver.resolve(query, options);
      const { held, source, stale, missing, asked } = resolution;
      if (!held) throw this.resolver.errorOf(query, resolution);
      const result = { ...resultOf(query, held, source, missing), stale };
      if (stale || !result.complete) this.listener.unanswered(query, undefined, isPrivate);
      const hit = source === 'cache' && !stale && !asked;
      if (hit) this.statistics.current.hits++;
      return this.answered(query, held.answer, result, hit, askedAt, this.clock.now());
    } catch (error) {
      const now = this.clock.now();
      this.listener.unanswered(query, error, isPrivate);
      this.listener.ended(now);
      const turnaroundMs = now - askedAt;
      this.events.emit('query', { query, result: undefined, answer: undefined, hit: false, turnaroundMs });
      throw error;
    }
  }

  private answered(
    query: Query,
    answer: Answer,
    result: Result,
    hit: boolean,
    askedAt: number,
    now: number,
  ): Result {
    const { events } = this;
    const stats = this.statistics.current;
    stats.answered++;
    stats.bytesAsked += answer.sizeBytes;
    if (result.stale) stats.staleAnswers++;
    this.listener.ended(now);
    if (events.has('query'))
      events.emit('query', { query, result, answer, hit, turnaroundMs: now - askedAt });
    return result;
  }
}
