import type { Fetched } from '../../model/answer.js';
import { messageOf } from '../../model/errors.js';
import type { Push } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import { contentDigest } from '../wire/answer-format.js';
import { type AskerContext, Attempt } from './attempt.js';
import { HedgedFetch, type HedgedFetchOptions, sourceKindsOf } from './hedged-fetch.js';

/** The least time between two requests, however fast the answer changes or expires. */
const MIN_GAP_MS = 50;
const MAX_RETRY_MS = 30 * SECOND_MS;
/** How often an answer with no life at all is asked for again. */
const POLL_MS = 30 * SECOND_MS;
/** The share of an answer's life after which it is asked for again, so that the next comes in time. */
const RENEW_AT_SHARE = 0.9;

/**
 * Keeps one request waiting at the origin, which replies when its answer differs from the one held here. The
 * origin keeps nothing beyond that request, so after a reconnect or a restart asking again is all it takes.
 */
export class StandingQuery {
  private readonly options: HedgedFetchOptions;
  private readonly cancelReach: Cancel;
  private held: { readonly fetched: Fetched; readonly digest: string } | undefined;
  private isRunningOut = false;
  /** Whether the next request goes to whoever is best, and not to the origin of the answer held. */
  private mustSearch = true;
  private state: 'asking' | 'watching' | 'pausing' | 'retrying' | 'over' = 'pausing';
  private askedAt = -Infinity;
  private retryMs = MIN_GAP_MS;
  private cancelStep: Cancel | undefined;
  private cancelRenewal: Cancel | undefined;

  constructor(
    private readonly context: AskerContext,
    private readonly query: Query,
    isPrivate: boolean | undefined,
    private readonly listener: (push: Push) => void,
  ) {
    this.options = { private: isPrivate, originOnly: true, implicit: true };
    this.cancelReach = context.reach.listen((hasChanged) => hasChanged && this.reachChanged());
    this.pause('pausing');
  }

  cancel(): void {
    this.state = 'over';
    this.cancelStep?.();
    this.cancelRenewal?.();
    this.cancelReach();
  }

  private reachChanged(): void {
    // An empty answer speaks for one origin, and a newcomer may know better.
    const isEmpty = this.held?.fetched.answer.quads.length === 0;
    if (this.state === 'watching' && isEmpty && this.hasOtherOrigin()) this.renew();
    else if (this.state === 'retrying') this.pause('pausing');
  }

  private hasOtherOrigin(): boolean {
    const { directory } = this.context;
    const provider = this.held?.fetched.answer.provider;
    return (
      directory.best(this.query, sourceKindsOf(this.options), ({ origin }) => origin !== provider) !==
      undefined
    );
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
  }

  private search(): void {
    const search = new HedgedFetch(this.context, this.query, this.options, {
      found: (fetched) => this.take(fetched),
      failed: () => {
        // Next try a watch: the origin may be in reach and have dropped the topic, which voids its answer.
        this.mustSearch = false;
        this.retry();
      },
    });
    this.state = 'asking';
    this.cancelStep = () => search.cancel();
    search.advance();
  }

  /** False if there is no way to the origin. */
  private watch(): boolean {
    if (!this.held) return false;
    const way = this.context.directory.routeTo(
      this.held.fetched.answer.provider,
      sourceKindsOf(this.options),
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
          // A route that keeps failing must not keep other routes and origins from being tried.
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
    const old = before?.fetched.answer.provider === answer.provider ? before.fetched.answer : undefined;
    if (old && from !== answer.provider && answer.issuedAt < old.issuedAt) {
      // A relay has replayed an earlier answer.
      this.context.directory.sessions.get(from)?.suspect();
      this.mustSearch = true;
      this.retry();
      return;
    }
    const digest = contentDigest(answer, this.context.keys.sha256());
    const isNews = !old || digest !== before?.digest || answer.expiresAt > old.expiresAt;
    // What an origin has just emptied, another may still have.
    const wasWatching = this.state === 'watching';
    this.held = { fetched, digest };
    this.mustSearch = wasWatching && answer.quads.length === 0 && this.hasOtherOrigin();
    this.isRunningOut = false;
    this.retryMs = MIN_GAP_MS;
    this.cancelRenewal?.();
    if (freshUntil !== Infinity) {
      const { clock } = this.context;
      const delayMs =
        answer.expiresAt > answer.issuedAt ? (freshUntil - clock.now()) * RENEW_AT_SHARE : POLL_MS;
      this.cancelRenewal = clock.after(delayMs, () => {
        this.isRunningOut = true;
        this.renew();
      });
    }
    this.pause('pausing');
    if (isNews) this.push({ kind: 'answer', fetched });
  }

  private drop(): void {
    this.held = undefined;
    this.cancelRenewal?.();
    this.retry();
    this.push({ kind: 'invalid' });
  }

  private push(push: Push): void {
    try {
      this.listener(push);
    } catch (error) {
      this.context.events.emit(
        'problem',
        new Error(`a standing query's listener failed: ${messageOf(error)}`),
      );
    }
  }
}
