import { formatBytes } from '../../formats/units.js';
import type { Fetched } from '../../model/answer.js';
import { LIMITS } from '../../model/limits.js';
import type { FetchOptions } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import type { Candidate, SourceKinds } from '../routing/directory.js';
import type { Ask, Miss } from '../wire/messages.js';
import { type AskerContext, Attempt, type AttemptListener } from './attempt.js';
import { FetchTimer, type FetchTimerListener } from './fetch-timer.js';

/** Whose part is wanted: one origin's, or from a cache that of any origin but some. */
export type Target =
  | { readonly origin: string; readonly earlyCaches: number }
  | {
      readonly origin?: undefined;
      readonly except: readonly string[];
      readonly caches: readonly Candidate[];
    };

export type Outcome =
  /** `hasMore`: the cache that gave it also holds another origin's part. */
  | { readonly kind: 'part'; readonly fetched: Fetched; readonly hasMore: boolean }
  | { readonly kind: 'absent' }
  /** `limit` says which limit kept the part out, if one did. */
  | { readonly kind: 'missing'; readonly limit?: string };

export interface HedgedFetchOptions extends FetchOptions {
  readonly originOnly?: boolean;
}

export function sourceKindsOf(options: HedgedFetchOptions): SourceKinds {
  return {
    caches: !options.private && !options.originOnly,
    relays: !options.private,
    strangers: !options.pairedOnly,
  };
}

/**
 * A hedged request (Dean and Barroso 2013) for one part: it asks the best candidate, and the next as well if that
 * one misses or is slow.
 */
export class HedgedFetch implements AttemptListener, FetchTimerListener {
  private readonly tried: Candidate[] = [];
  private readonly open = new Set<Attempt>();
  private readonly timer: FetchTimer;
  /** A cache's empty answer, which stands only if nothing better comes. */
  private empty: Outcome | undefined;
  /** Who has said that the origin has nothing. That is not signed, so one relay's word is not enough. */
  private readonly saidAbsent = new Set<Candidate>();
  private refusesCopies = false;
  private limit: string | undefined;
  private isOver = false;

  /** `listener` may be called inside `advance`. */
  constructor(
    private readonly context: AskerContext,
    private readonly query: Query,
    private readonly target: Target,
    private readonly options: HedgedFetchOptions,
    private readonly listener: (outcome: Outcome) => void,
    private readonly startedAt = context.clock.now(),
  ) {
    this.timer = new FetchTimer(context.wireClock, this);
  }

  /** Asks the next candidate, or ends. */
  advance(): void {
    if (this.isOver) return;
    const candidate = this.next();
    if (candidate) {
      this.tried.push(candidate);
      const lane = this.options.implicit ? 'implicit' : 'explicit';
      this.open.add(new Attempt(this.context, candidate, this.askOf(candidate), lane, this));
      this.timer.asked();
    }
    if (this.open.size === 0) this.giveUp();
    else this.timer.start();
  }

  /** The rest of the answer is in hand, so it waits less long, and least for an origin that has lately stalled. */
  hurry(): void {
    if (this.timer.patienceMs !== Infinity) return;
    const { origin } = this.target;
    const stalledAt = origin === undefined ? undefined : this.context.directory.stalledAt.get(origin);
    const hasStalled = this.context.wireClock.now() - (stalledAt ?? -Infinity) < TIMING.stallMemoryMs;
    this.timer.patienceMs = hasStalled ? TIMING.hedgeMs : TIMING.stragglerMs;
    if ([...this.open].some(({ isSent }) => isSent)) this.sent();
  }

  /** Ends it, and tells the listener nothing. */
  cancel(): void {
    this.isOver = true;
    this.timer.stop();
    for (const attempt of this.open) attempt.cancel();
  }

  sent(): void {
    this.timer.sent();
  }

  progress(bytes: number): void {
    this.timer.progress(bytes);
  }

  hedge(): void {
    this.advance();
  }

  timedOut(): void {
    // A short wait is not held against it, or an origin that is merely slow would never be heard again.
    if (this.timer.patienceMs > TIMING.hedgeMs) {
      const { directory, wireClock } = this.context;
      for (const { candidate } of this.open) candidate.session.suspect();
      if (this.target.origin !== undefined) directory.stalledAt.set(this.target.origin, wireClock.now());
    }
    this.giveUp();
  }

  answered(attempt: Attempt, fetched: Fetched, hasMore: boolean): void {
    this.open.delete(attempt);
    const { target } = this;
    const { candidate } = attempt;
    const { provider, quads } = fetched.answer;
    const isWanted =
      target.origin === undefined ? !target.except.includes(provider) : provider === target.origin;
    // A relay of the first release answers with any origin's copy.
    if (!isWanted) this.retryAtOrigin(candidate);
    const isUseful = isWanted && fetched.freshUntil > (this.options.freshPast ?? -Infinity);
    if (isUseful && (quads.length > 0 || candidate.origin !== undefined)) {
      for (const other of this.open) {
        if (!other.hasReply && other.startedAt < attempt.startedAt) other.candidate.session.suspect();
      }
      this.end(this.partOf(attempt, fetched, hasMore));
    } else if (isWanted && provider === candidate.origin) this.giveUp();
    else {
      if (isUseful) this.empty ??= this.partOf(attempt, fetched, hasMore);
      this.advance();
    }
  }

  missed(attempt: Attempt, reason: Miss): void {
    this.open.delete(attempt);
    const { via, origin } = attempt.candidate;
    if (reason === 'large') {
      const maxBytes = Math.min(this.options.maxBytes ?? Infinity, LIMITS.answerBytes);
      this.limit = `the answer to ${this.query.key} is over the limit of ${formatBytes(maxBytes)}`;
    }
    if (origin && reason === 'none') this.saidAbsent.add(attempt.candidate);
    // A relay's copy may have run out on the way, or the origin's clock may need a new reading.
    if (reason === 'failed' && attempt.hasReply) this.retryAtOrigin(attempt.candidate);
    // The origin's own word is final: a cache may still hold what it has since taken back.
    if (origin && via.length === 0 && (reason === 'none' || reason === 'large')) this.giveUp();
    else this.advance();
  }

  /** Lets a route be tried once more, with a request that the relays must pass on. */
  private retryAtOrigin(candidate: Candidate): void {
    if (this.refusesCopies || candidate.via.length === 0) return;
    this.refusesCopies = true;
    this.tried.splice(this.tried.indexOf(candidate), 1);
  }

  /** The best candidate not yet tried; one behind a suspect neighbour only if there is no other. */
  private next(): Candidate | undefined {
    const { target, tried } = this;
    if (tried.length >= PEER_LIMITS.asks) return undefined;
    const candidates =
      target.origin === undefined
        ? target.caches
        : this.context.directory.candidatesFor(
            target.origin,
            this.query,
            sourceKindsOf(this.options),
            target.earlyCaches,
          );
    let suspect: Candidate | undefined;
    for (const candidate of candidates) {
      if (!this.mayTry(candidate)) continue;
      if (!candidate.session.isSuspect) return candidate;
      suspect ??= candidate;
    }
    return suspect;
  }

  private mayTry({ session, via, origin }: Candidate): boolean {
    if (session.isClosed || (origin === undefined && this.saidAbsent.size > 0)) return false;
    const alike = this.tried.filter((other) => other.via.at(-1) === via.at(-1));
    if (alike.some((other) => other.session === session)) return false;
    if (via.length > 0 && alike.length >= PEER_LIMITS.routesPerOrigin) return false;
    if (!session.outgoing.isFull) return true;
    this.limit = `over ${PEER_LIMITS.queuedRequests} queries are waiting for one peer; ask fewer at once`;
    return false;
  }

  private askOf({ via, origin }: Candidate): Ask {
    const { target, options } = this;
    const { maxBytes, freshPast } = options;
    const freshMs = (freshPast ?? 0) - this.context.clock.now();
    const isCache = origin === undefined;
    return {
      query: this.query,
      maxBytes: Number.isFinite(maxBytes) ? maxBytes : undefined,
      freshMs: freshPast !== undefined && freshMs > 0 ? Math.min(freshMs, Number.MAX_VALUE) : undefined,
      originOnly: (!isCache && (via.length === 0 || options.originOnly || this.refusesCopies)) || undefined,
      copyOf: isCache ? target.origin : undefined,
      except: target.origin === undefined ? target.except : undefined,
      demand: (options.demand && !options.private && !isCache) || undefined,
    };
  }

  private giveUp(): void {
    const { saidAbsent } = this;
    const isUnanimous =
      saidAbsent.size > 0 && this.tried.every((each) => !each.origin || saidAbsent.has(each));
    if (isUnanimous || [...saidAbsent].some(({ hops }) => hops === 1)) this.end({ kind: 'absent' });
    else this.end(this.empty ?? { kind: 'missing', limit: this.limit });
  }

  /** The cost of a part includes the candidates that missed before it. */
  private partOf(attempt: Attempt, fetched: Fetched, hasMore: boolean): Outcome {
    const beforeMs = Math.max(0, attempt.startedAt - this.startedAt);
    const connectMs = fetched.connectMs + beforeMs;
    return {
      kind: 'part',
      fetched: { ...fetched, connectMs, latencyMs: fetched.latencyMs + beforeMs },
      hasMore,
    };
  }

  private end(outcome: Outcome): void {
    const { origin } = this.target;
    if (origin !== undefined && outcome.kind !== 'missing') this.context.directory.stalledAt.delete(origin);
    this.cancel();
    this.listener(outcome);
  }
}
