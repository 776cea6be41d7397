import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { FileError } from '../../../files/content/errors.js';
import { pathOfQuery } from '../../../files/content/queries.js';
import type { Files } from '../../../files/types.js';
import type { Network } from '../../../model/network.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Clock } from '../../../util/clock.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { OwnerContext } from '../../context/owner-context.js';
import { metadataOf } from '../../query/entry-metadata.js';
import type { Fetcher } from '../../query/fetcher.js';
import type { LocalProviders } from '../../query/local-providers.js';
import type { AnswerResolver } from '../../query/origins/answer-resolver.js';
import type { Attempts } from '../attempts.js';
import { codeOf, refusalOf } from '../attempts.js';
import type { Budget } from '../budget.js';
import type { FetchTerms, Want } from '../want.js';
import { KnownAnswers } from './known-answers.js';

const MAX_COOLDOWNS = 1024;

/** A query that is worth making before the owner does. */
export interface Guess {
  readonly query: Query;
  readonly reason: Reason;
  /** Whether it is wanted although a fresh copy is cached. */
  readonly early?: boolean;
  /** Whether it stems from a private activity, where the query alone does not show that. */
  readonly private?: boolean;
  /** Whether it counts toward the provider's hints. */
  readonly demand?: boolean;
}

export interface RankedGuess extends Guess {
  /** Higher goes first: 1 to 10, like a utility. */
  readonly priority: number;
}

export type GuessState = 'fresh' | 'due' | 'fetching' | 'no provider' | 'over budget' | 'held' | 'later';

/** What a `Guesser` uses. */
export interface GuesserParts {
  readonly clock: Clock;
  readonly network: Network;
  readonly context: OwnerContext;
  readonly cache: SemanticCache;
  readonly local: LocalProviders;
  readonly fetcher: Pick<Fetcher, 'has'>;
  readonly resolver: AnswerResolver;
  readonly files: Pick<Files, 'download'>;
  readonly budget: Budget;
  readonly attempts: Attempts;
  /** Whether it is for a file that is not to be guessed at here, since the owner freed it or the chooser decides on it. */
  isRuledOut(query: Query, reason: Reason): boolean;
  failed(error: unknown): void;
}

/** Tells whether a guess is worth fetching now, and makes a want of it. All kinds of guess share one. */
export class Guesser {
  readonly known: KnownAnswers;
  /** Whether something was wanted that no provider in reach could give. */
  waitsForReach = false;
  /** Until when a query is left alone after it was fetched. */
  readonly cooldowns = new BoundedMap<string, number>(MAX_COOLDOWNS);

  constructor(private readonly parts: GuesserParts) {
    this.known = new KnownAnswers(parts.clock, parts.network, parts.cache);
  }

  stateOf({ query, early, reason }: Guess, now: number): GuessState {
    const { cache, local, fetcher, network, context, budget } = this.parts;
    if (!early && cache.peek(query, now)) return 'fresh';
    // A remembered miss may lack a peer's part although this node has one of its own.
    if (reason.kind !== 'misses' && local.offers(query)) return 'fresh';
    if (fetcher.has(query)) return 'fetching';
    if (context.assessment.hold !== undefined) return 'held';
    if (this.known.sizeOf(query) > budget.spendableBytes(now)) return 'over budget';
    if ((this.cooldowns.get(query.key) ?? -Infinity) > now) return 'later';
    if (this.parts.isRuledOut(query, reason)) return 'later';
    const isInVain = this.retryAt(query) > now || (reason.kind !== 'needs' && this.known.isEmpty(query, now));
    if (!isInVain && (network.canReach(query) || local.offers(query))) return 'due';
    this.waitsForReach = true;
    return 'no provider';
  }

  /** When it may next be fetched, after a success or a failure. */
  restsUntil(query: Query): number {
    return Math.max(this.cooldowns.get(query.key) ?? 0, this.retryAt(query));
  }

  /** How its last try went. An empty answer counts as `fetched`; with `declined` there was none, or too large a one. */
  outcomeOf({ key }: Query): 'fetched' | 'declined' | 'failed' {
    const attempt = this.parts.attempts.of(key);
    if (!attempt) return 'fetched';
    return attempt.tooLarge || codeOf(attempt.error) === 'ABSENT' ? 'declined' : 'failed';
  }

  want(guess: Guess, maxBytes: number): Want {
    const { query, reason } = guess;
    const fetch: Want['fetch'] = (terms) => this.fetch(guess, terms);
    return { id: query.key, reason, private: this.isPrivate(guess), budgeted: true, maxBytes, fetch };
  }

  /** One that was too large has its size known, and is tried as soon as that fits. */
  private retryAt({ key }: Query): number {
    const { attempts } = this.parts;
    const attempt = attempts.of(key);
    return !attempt || attempt.tooLarge ? -Infinity : attempts.retryAt(key);
  }

  private async fetch(guess: Guess, terms: FetchTerms): Promise<void> {
    const { clock, cache, failed } = this.parts;
    const { query, reason } = guess;
    const path = pathOfQuery(query);
    try {
      await (path === undefined ? this.fetchAnswer(guess, terms) : this.fetchFile(path, query, terms));
    } catch (error) {
      const refusal = refusalOf(error, terms.maxBytes);
      if (refusal) this.known.set(query, { sizeBytes: refusal.bytes });
      else if (codeOf(error) === 'ABSENT') this.known.foundEmpty(query);
      else if (codeOf(error) === undefined && !terms.signal.aborted) failed(error);
      throw error;
    }
    const now = clock.now();
    // If it is evicted or declined, fetching it again in the same slot would only repeat that.
    const entry = cache.peek(query, now);
    const until = Math.min(entry?.freshUntil ?? Infinity, reason.slot?.end ?? now + (entry ? 0 : HOUR_MS));
    // Hints come by the thousand, and would push out every other cooldown. Nothing asks for a held one again.
    if (!entry || reason.kind !== 'hints') this.cooldowns.set(query.key, Math.max(until, now + MINUTE_MS));
  }

  private async fetchAnswer({ query, reason, early, demand }: Guess, terms: FetchTerms): Promise<void> {
    const { cache, clock, resolver } = this.parts;
    const isMiss = reason.kind === 'misses';
    const resolution = await resolver.resolve(query, {
      reason,
      implicit: true,
      signal: terms.signal,
      maxBytes: terms.maxBytes,
      freshPast: early && !isMiss ? cache.peek(query, clock.now())?.freshUntil : undefined,
      private: terms.private,
      demand: demand === true && !terms.private,
    });
    const { held, source, missing, refusal } = resolution;
    if (refusal || !held || (isMiss ? missing.length > 0 : source !== 'peer'))
      throw resolver.errorOf(query, resolution);
  }

  private async fetchFile(path: string, query: Query, terms: FetchTerms): Promise<void> {
    const { weightBytes, origin, stale } = await this.parts.files.download(path, terms);
    this.known.set(query, { sizeBytes: Math.max(1, weightBytes), origin });
    if (stale) throw new FileError('UNREACHABLE', `nobody in reach has the newest version of ${path}`);
  }

  private isPrivate({ query, reason, private: isPrivate }: Guess): boolean {
    const { cache, context } = this.parts;
    if (isPrivate || context.isPrivateWant(query, reason.activity)) return true;
    // A question about a place tells where the owner is, or where they go from here.
    if (query.place && context.circumstances.private) return true;
    const held = cache.withKey(query.key);
    return held !== undefined && metadataOf(held)?.private === true;
  }
}
