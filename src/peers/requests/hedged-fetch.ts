import { formatBytes } from '../../formats/units.js';
import type { Fetched } from '../../model/answer.js';
import { LimitError, NoProviderError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { FetchOptions } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import type { Candidate, SourceKinds } from '../routing/directory.js';
import type { Ask, Miss } from '../wire/messages.js';
import { type AskerContext, Attempt, type AttemptListener } from './attempt.js';

export interface HedgedFetchOptions extends FetchOptions {
  readonly originOnly?: boolean;
}

export interface HedgedFetchListener {
  found(fetched: Fetched): void;
  failed(error: unknown): void;
}

/** A transfer that has been quiet this long no longer keeps the next candidate from being asked. */
const QUIET_TRANSFER_MS = 5 * SECOND_MS;

export function sourceKindsOf(options: HedgedFetchOptions): SourceKinds {
  return { caches: !options.private && !options.originOnly, relays: !options.private };
}

function hasLapsed({ answer, freshUntil }: Fetched, now: number): boolean {
  return freshUntil <= now && answer.expiresAt > answer.issuedAt;
}

/** A hedged request (Dean and Barroso 2013): it asks the best candidate, and the next as well if that is slow. */
export class HedgedFetch implements AttemptListener {
  private readonly kinds: SourceKinds;
  private readonly tried: Candidate[] = [];
  private readonly open = new Set<Attempt>();
  /** The origins that have said, themselves or in a signed answer, that they have nothing. */
  private readonly exhausted = new Set<string>();
  private readonly startedAt: number;
  private readonly settledAt: number;
  private hedgeAt = 0;
  private deadline = 0;
  private empty: Fetched | undefined;
  private limit: string | undefined;
  private lookup: 'not yet' | 'running' | 'done' = 'not yet';
  private isOver = false;
  private cancelTimer: Cancel | undefined;
  private cancelWait: Cancel | undefined;

  constructor(
    private readonly context: AskerContext,
    private readonly query: Query,
    private readonly options: HedgedFetchOptions,
    private readonly listener: HedgedFetchListener,
  ) {
    this.kinds = sourceKindsOf(options);
    this.startedAt = context.clock.now();
    this.settledAt = context.wireClock.now() + TIMING.settleMs;
  }

  /** Asks the next candidate, waits for more of them, or ends. */
  advance(): void {
    if (this.isOver) return;
    const now = this.context.wireClock.now();
    const candidate = this.next();
    this.cancelWait?.();
    this.hedgeAt = now + TIMING.hedgeMs;
    if (candidate) {
      this.tried.push(candidate);
      const lane = this.options.implicit ? 'implicit' : 'explicit';
      this.open.add(new Attempt(this.context, candidate, this.askOf(candidate), lane, this));
      this.deadline = now + TIMING.timeoutMs;
    } else if (this.open.size === 0) {
      if (!this.mayGrow(now)) {
        this.conclude();
        return;
      }
      this.cancelWait = this.context.reach.listen(() => this.advance());
    }
    this.wakeAfter(TIMING.hedgeMs);
  }

  /** Ends it, and tells the listener nothing. */
  cancel(): void {
    this.isOver = true;
    this.cancelTimer?.();
    this.cancelWait?.();
    for (const attempt of this.open) attempt.cancel();
  }

  fail(error: unknown): void {
    if (this.isOver) return;
    this.cancel();
    this.listener.failed(error);
  }

  /** Bytes buy time at the slowest rate allowed, so a peer that drips an answer cannot hold the query. */
  progress(bytes: number): void {
    const now = this.context.wireClock.now();
    const boughtMs = (bytes * SECOND_MS) / PEER_LIMITS.slowestBytesPerSecond;
    this.hedgeAt = Math.min(now + QUIET_TRANSFER_MS, this.hedgeAt + boughtMs);
    this.deadline = Math.min(now + TIMING.timeoutMs, this.deadline + boughtMs);
  }

  answered(attempt: Attempt, fetched: Fetched): void {
    this.open.delete(attempt);
    const { provider, quads } = fetched.answer;
    const isUseful = fetched.freshUntil > (this.options.freshPast ?? -Infinity);
    // A cache may still hold what the origin has since taken back.
    if (isUseful && quads.length > 0 && !this.exhausted.has(provider)) {
      this.succeed(fetched, attempt.startedAt);
      return;
    }
    if (isUseful && quads.length === 0) this.empty ??= fetched;
    if (provider === attempt.candidate.origin) this.exhausted.add(provider);
    this.advance();
  }

  missed(attempt: Attempt, reason: Miss): void {
    this.open.delete(attempt);
    const { via, origin } = attempt.candidate;
    if (origin && via.length === 0 && (reason === 'none' || reason === 'large')) this.exhausted.add(origin);
    if (reason === 'large') {
      const maxBytes = Math.min(this.options.maxBytes ?? Infinity, LIMITS.answerBytes);
      this.limit = `the answer to ${this.query.key} is over the limit of ${formatBytes(maxBytes)}`;
    }
    this.advance();
  }

  private next(): Candidate | undefined {
    if (this.tried.length >= PEER_LIMITS.asks) return undefined;
    return this.context.directory.best(this.query, this.kinds, ({ session, via, origin }) => {
      if (origin && this.exhausted.has(origin)) return false;
      const alike = this.tried.filter((other) => other.via.at(-1) === via.at(-1));
      if (alike.some((other) => other.session === session)) return false;
      if (via.length > 0 && alike.length >= PEER_LIMITS.routesPerOrigin) return false;
      if (!session.outgoing.isFull) return true;
      this.limit = `over ${PEER_LIMITS.queuedRequests} queries are waiting for one peer; ask fewer at once`;
      return false;
    });
  }

  private askOf({ via }: Candidate): Ask {
    const { maxBytes, freshPast } = this.options;
    // A relay's copy may be from an origin that is not trusted here, and would hide the one that is.
    const refusesCopies = via.length > 0 && this.context.directory.trusted !== undefined;
    const freshMs = (freshPast ?? 0) - this.context.clock.now();
    return {
      query: this.query,
      maxBytes: Number.isFinite(maxBytes) ? maxBytes : undefined,
      freshMs: freshPast !== undefined && freshMs > 0 ? Math.min(freshMs, Number.MAX_VALUE) : undefined,
      originOnly: !this.kinds.caches || refusesCopies || undefined,
    };
  }

  /** Whether more candidates may be about to come. Starts the lookup that might bring them. */
  private mayGrow(now: number): boolean {
    const { finder, reach } = this.context;
    if (this.tried.length >= PEER_LIMITS.asks || this.limit) return false;
    if (this.lookup === 'not yet' && !this.options.private && finder?.mayFind(this.query)) {
      this.lookup = 'running';
      void finder.find(this.query).then(() => {
        this.lookup = 'done';
        if (this.open.size === 0) this.advance();
      });
    }
    return this.lookup === 'running' || (reach.isSettling && now < this.settledAt);
  }

  private wakeAfter(delayMs: number): void {
    this.cancelTimer?.();
    this.cancelTimer = this.context.wireClock.after(delayMs, () => {
      const now = this.context.wireClock.now();
      if (this.open.size > 0 && now >= this.deadline) {
        for (const attempt of this.open) attempt.candidate.session.suspect();
        this.conclude();
      } else if (this.hedgeAt - now >= 1) this.wakeAfter(this.hedgeAt - now);
      else this.advance();
    });
  }

  private conclude(): void {
    const { clock } = this.context;
    if (this.empty && !hasLapsed(this.empty, clock.now()))
      this.succeed(this.empty, clock.now() - this.empty.latencyMs);
    else if (this.limit) this.fail(new LimitError(this.limit));
    else {
      const why =
        this.open.size > 0 ? 'answered in time' : this.tried.length > 0 ? 'has an answer' : 'provides it';
      this.fail(new NoProviderError(`no provider for ${this.query.key}: no peer in reach ${why}`));
    }
  }

  /** The cost of a fetch includes the candidates that missed before `attemptAt`. */
  private succeed(fetched: Fetched, attemptAt: number): void {
    for (const attempt of this.open) {
      if (!attempt.hasReply && attempt.startedAt < attemptAt) attempt.candidate.session.suspect();
    }
    this.cancel();
    const beforeMs = attemptAt - this.startedAt;
    this.listener.found({
      ...fetched,
      connectMs: fetched.connectMs + beforeMs,
      latencyMs: fetched.latencyMs + beforeMs,
    });
  }
}
