import { type Answer, type Fetched, hasNoLife } from '../../model/answer.js';
import type { Push } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import { RENEW_AT_SHARE } from '../limits.js';
import { contentDigest } from '../wire/answer-format.js';
import { type AskerContext, Attempt } from './attempt.js';
import { HedgedFetch, type HedgedFetchOptions, sourceKindsOf } from './hedged-fetch.js';

/** The least time between two requests, however fast the answer changes or expires. */
const MIN_GAP_MS = 50;
const MAX_RETRY_MS = 30 * SECOND_MS;
/** How often an answer with no life at all is asked for again. */
const POLL_MS = 30 * SECOND_MS;

interface HeldPart {
  readonly fetched: Fetched;
  readonly digest: string;
  /** When it was issued, by this node's clock in that `Freshness.epoch`. */
  readonly issuedHereAt: number;
  readonly epoch: number;
}

export interface StandingListener {
  push(push: Push): void;
  /** A request has ended, with or without an answer. */
  tried(): void;
}

/**
 * Keeps one request waiting at one origin, which replies when its answer differs from the one held here. The
 * origin keeps nothing beyond that request, so after a reconnect or a restart asking again is all it takes.
 */
export class StandingQuery {
  hasTried = false;
  private held: HeldPart | undefined;
  /** Whether the listener has been told that the origin has nothing. */
  private isVoid = false;
  private isRunningOut = false;
  /** Whether the next request is a plain one, which tries each route in turn, and not one that waits on the best. */
  private mustSearch = true;
  private state: 'asking' | 'watching' | 'pausing' | 'retrying' | 'over' = 'pausing';
  private askedAt = -Infinity;
  private retryMs = MIN_GAP_MS;
  private cancelStep: Cancel | undefined;
  private cancelRenewal: Cancel | undefined;

  constructor(
    private readonly context: AskerContext,
    private readonly query: Query,
    private readonly origin: string,
    private readonly options: HedgedFetchOptions,
    private readonly listener: StandingListener,
  ) {
    this.pause('pausing');
  }

  /** The origin's part, as last heard. */
  get answer(): Answer | undefined {
    return this.held?.fetched.answer;
  }

  get isFresh(): boolean {
    return (this.held?.fetched.freshUntil ?? -Infinity) > this.context.clock.now();
  }

  cancel(): void {
    this.state = 'over';
    this.cancelStep?.();
    this.cancelRenewal?.();
  }

  reachChanged(): void {
    if (this.state === 'retrying') this.pause('pausing');
  }

  private renew(): void {
    this.mustSearch = true;
    if (this.state === 'watching') this.pause('pausing');
  }

  private pause(state: 'pausing' | 'retrying', leastMs = 0): void {
    if (this.state === 'over') return;
    const { wireClock } = this.context;
    this.cancelStep?.();
    this.state = state;
    this.cancelStep = wireClock.after(Math.max(leastMs, this.askedAt + MIN_GAP_MS - wireClock.now()), () => {
      this.askedAt = wireClock.now();
      if (this.mustSearch || !this.watch()) this.search();
    });
  }

  private retry(): void {
    this.retryMs = Math.min(2 * this.retryMs, MAX_RETRY_MS);
    this.pause('retrying', this.retryMs);
    this.hasTried = true;
    this.listener.tried();
  }

  private search(): void {
    const target = { origin: this.origin, earlyCaches: 0 };
    const search = new HedgedFetch(this.context, this.query, target, this.options, (outcome) => {
      if (outcome.kind === 'part') this.take(outcome.fetched);
      else if (outcome.kind === 'absent') this.drop();
      else {
        this.mustSearch = false;
        this.retry();
      }
    });
    this.state = 'asking';
    this.cancelStep = () => search.cancel();
    search.advance();
  }

  /** False if there is no way to the origin. */
  private watch(): boolean {
    if (!this.held) return false;
    const [way] = this.context.directory.candidatesFor(
      this.origin,
      this.query,
      sourceKindsOf(this.options),
      0,
    );
    if (!way || way.session.outgoing.isFull) return false;
    // No answer has an empty digest, so one that is running out is replaced at once.
    const unless = this.isRunningOut ? '' : this.held.digest;
    const ask = { query: this.query, originOnly: true, unless };
    const attempt = new Attempt(this.context, way, ask, 'standing', {
      // The wait for a change is no part of what the answer costs.
      answered: (_, fetched) => {
        const connectMs = this.held?.fetched.connectMs ?? 0;
        this.take({ ...fetched, connectMs, latencyMs: connectMs + fetched.latencyMs - fetched.connectMs });
      },
      missed: (_, reason) => {
        if (reason === 'none' || reason === 'large') this.drop();
        else {
          // A route that keeps failing must not keep other routes from being tried.
          this.mustSearch ||= this.retryMs > 4 * MIN_GAP_MS;
          this.retry();
        }
      },
    });
    this.state = 'watching';
    this.cancelStep = () => attempt.cancel();
    return true;
  }

  private take(fetched: Fetched): void {
    const { answer, freshUntil, from } = fetched;
    const before = this.held;
    const old = before?.fetched.answer;
    const { freshness, clock } = this.context;
    const { epoch } = freshness;
    const issuedHereAt = answer.issuedAt + (freshness.offsetOf(this.origin, clock.now()) ?? 0);
    const isOlder =
      old && answer.issuedAt < old.issuedAt && before.epoch === epoch && issuedHereAt < before.issuedHereAt;
    if (isOlder && from !== answer.provider) {
      // A relay has replayed an earlier answer, unless a new reading shows that the origin's clock was set back.
      freshness.doubt(this.origin);
      this.context.directory.sessions.get(from)?.suspect();
      this.mustSearch = true;
      this.retry();
      return;
    }
    const digest = contentDigest(answer, this.context.keys.sha256());
    const isNews = !old || digest !== before?.digest || answer.expiresAt !== old.expiresAt;
    this.held = { fetched, digest, issuedHereAt, epoch };
    this.isVoid = false;
    this.mustSearch = false;
    this.isRunningOut = false;
    this.retryMs = MIN_GAP_MS;
    this.cancelRenewal?.();
    if (freshUntil !== Infinity) {
      const delayMs = hasNoLife(answer) ? POLL_MS : (freshUntil - clock.now()) * RENEW_AT_SHARE;
      this.cancelRenewal = clock.after(delayMs, () => {
        this.isRunningOut = true;
        this.renew();
      });
    }
    this.pause('pausing');
    this.hasTried = true;
    this.listener.tried();
    if (isNews) this.listener.push({ kind: 'answer', fetched });
  }

  private drop(): void {
    const isNews = !this.isVoid;
    this.isVoid = true;
    this.held = undefined;
    this.cancelRenewal?.();
    this.retry();
    if (isNews) this.listener.push({ kind: 'invalid', origin: this.origin });
  }
}
