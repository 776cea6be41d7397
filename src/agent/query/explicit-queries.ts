import type { Entry } from '../../cache/entry.js';
import type { Answer } from '../../model/answer.js';
import type { Query, QueryInput } from '../../model/query.js';
import type { AgentCore } from '../core.js';
import type { QueryOptions } from '../options.js';
import type { Result } from '../reports.js';
import { ASKED, metadataOf } from './entry-metadata.js';
import { resultOf } from './result.js';

/** Answers the owner's queries, and counts them in the history and the stats. */
export class ExplicitQueries {
  constructor(private readonly core: AgentCore) {}

  async query(input: Query | QueryInput, options?: QueryOptions): Promise<Result> {
    const { core } = this;
    const { context, clock } = core;
    const query = core.parse(input);
    let now = clock.now();
    if (now >= context.validUntil) {
      const pending = core.ready();
      if (pending) now = await pending.then(() => clock.now());
    }
    const circumstances =
      options?.activity === undefined ? context.circumstances : context.during(options.activity);
    core.stats.requests++;
    core.history.record(query, now, circumstances);
    const entry = core.cache.get(query, now);
    if (entry !== undefined) {
      this.markUsed(entry, circumstances.private);
      if (core.completeness.isWhole(entry, query, now, circumstances.private)) {
        core.stats.hits++;
        return this.answered(query, entry.answer, resultOf(query, entry, 'cache'), true, now, now);
      }
    }
    return this.miss(query, now, circumstances.private, options);
  }

  /** Fetches into the cache what it lacks of the answer. That does not count as asking for it. */
  async prefetch(query: Query, signal?: AbortSignal): Promise<void> {
    const { context, resolver } = this.core;
    await this.core.ready();
    const resolution = await resolver.resolve(query, {
      reason: { kind: 'prefetch', text: 'a program asked for it ahead of time' },
      signal,
      implicit: true,
      private: context.circumstances.private || context.interests.isPrivate(query),
    });
    if (!resolution.held) throw resolver.errorOf(query, resolution);
  }

  private markUsed(entry: Entry, inPrivate: boolean): void {
    if (inPrivate) this.core.persistentCache.markPrivate(entry);
    const metadata = metadataOf(entry);
    if (metadata?.unusedIn) {
      metadata.unusedIn.bytesPrefetchedUnused -= entry.sizeBytes;
      metadata.unusedIn = undefined;
    }
  }

  private async miss(
    query: Query,
    askedAt: number,
    inPrivate: boolean,
    { signal, allowStale }: QueryOptions = {},
  ): Promise<Result> {
    const { core } = this;
    const isPrivate = inPrivate || core.context.interests.isPrivate(query);
    try {
      const options = { reason: ASKED, signal, allowStale, private: isPrivate, demand: !isPrivate };
      const resolution = await core.resolver.resolve(query, options);
      const { held, source, stale, missing, asked } = resolution;
      if (!held) throw core.resolver.errorOf(query, resolution);
      const result = { ...resultOf(query, held, source, missing), stale };
      if (stale || !result.complete) core.unanswered(query, undefined, isPrivate);
      const hit = source === 'cache' && !stale && !asked;
      if (hit) core.stats.hits++;
      return this.answered(query, held.answer, result, hit, askedAt, core.clock.now());
    } catch (error) {
      const now = core.clock.now();
      core.unanswered(query, error, isPrivate);
      core.queried(now);
      const turnaroundMs = now - askedAt;
      core.events.emit('query', { query, result: undefined, answer: undefined, hit: false, turnaroundMs });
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
    const { stats, events } = this.core;
    stats.answered++;
    stats.bytesAsked += answer.sizeBytes;
    if (result.stale) stats.staleAnswers++;
    this.core.queried(now);
    if (events.has('query'))
      events.emit('query', { query, result, answer, hit, turnaroundMs: now - askedAt });
    return result;
  }
}
