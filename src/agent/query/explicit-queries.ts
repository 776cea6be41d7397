import type { Answer } from '../../model/answer.js';
import { DaypackError, NoProviderError } from '../../model/errors.js';
import type { Query, QueryInput } from '../../model/query.js';
import type { AgentCore } from '../core.js';
import type { QueryOptions } from '../options.js';
import type { Result } from '../reports.js';
import { ASKED, metadataOf } from './entry-metadata.js';
import { resultOf } from './result.js';

/** Answers the owner's queries: from the cache, else from this node's own providers, else from peers. */
export class ExplicitQueries {
  constructor(private readonly core: AgentCore) {}

  async query(input: Query | QueryInput, options?: QueryOptions): Promise<Result> {
    const { core } = this;
    const { context, clock } = core;
    const query = core.parse(input);
    let now = clock.now();
    if (now >= context.validUntil) {
      if (core.stopped) throw new DaypackError('the agent has stopped');
      const pending = context.refresh();
      if (pending) now = await pending.then(() => clock.now());
    }
    const circumstances =
      options?.activity === undefined ? context.circumstances : context.during(options.activity);
    core.stats.requests++;
    core.history.record(query, now, circumstances);
    const entry = core.cache.get(query, now);
    if (entry === undefined) return this.miss(query, now, circumstances.private, options);
    core.stats.hits++;
    if (circumstances.private) core.persistentCache.markPrivate(entry);
    const metadata = metadataOf(entry);
    if (metadata?.unusedIn) {
      metadata.unusedIn.bytesPrefetchedUnused -= entry.sizeBytes;
      metadata.unusedIn = undefined;
    }
    const result = resultOf(query, entry.answer, entry.freshUntil, 'cache');
    return this.answered(query, entry.answer, result, now, now);
  }

  private async miss(
    query: Query,
    askedAt: number,
    inPrivate: boolean,
    { signal, allowStale }: QueryOptions = {},
  ): Promise<Result> {
    const { core } = this;
    const { clock, local } = core;
    const reply = (answer: Answer, expiresAt: number, source: Result['source'], stale = false): Result =>
      this.answered(query, answer, resultOf(query, answer, expiresAt, source, stale), askedAt, clock.now());
    const own = local.offers(query) ? await local.answer(query, signal).catch(core.failed) : undefined;
    if (own && (own.quads.length > 0 || !core.network.canReach(query)))
      return reply(own, own.expiresAt, 'local');
    const isPrivate = inPrivate || core.context.interests.isPrivate(query);
    try {
      const { answer, freshUntil } = await core.fetcher.fetch(query, ASKED, { signal, private: isPrivate });
      return reply(answer, freshUntil, 'peer');
    } catch (error) {
      const now = clock.now();
      const unanswered = error instanceof NoProviderError;
      const old = unanswered && allowStale ? core.cache.peek(query, -Infinity) : undefined;
      if (old) return reply(old.answer, old.freshUntil, 'cache', old.freshUntil <= now);
      if (own && unanswered) return reply(own, own.expiresAt, 'local');
      core.unanswered(query, error, isPrivate);
      core.queried(now);
      const turnaroundMs = now - askedAt;
      core.events.emit('query', { query, result: undefined, answer: undefined, hit: false, turnaroundMs });
      throw error;
    }
  }

  private answered(query: Query, answer: Answer, result: Result, askedAt: number, now: number): Result {
    const { stats, events } = this.core;
    stats.answered++;
    stats.bytesAsked += answer.sizeBytes;
    if (result.stale) stats.staleAnswers++;
    this.core.queried(now);
    if (events.has('query')) {
      const hit = result.source === 'cache' && !result.stale;
      events.emit('query', { query, result, answer, hit, turnaroundMs: now - askedAt });
    }
    return result;
  }
}
