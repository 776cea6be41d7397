import { pathOfQuery } from '../../../files/content/queries.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import type { Clock } from '../../../util/clock.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import { pageOfPath } from '../../../web/archive/page-path.js';
import type { History } from '../../context/history.js';
import type { MissReport } from '../../pack-report.js';
import type { Budget } from '../budget.js';
import type { Want } from '../want.js';
import type { GapPlan } from './gap-plan.js';
import type { Guess, Guesser } from './guesser.js';
import type { MissList, RememberedMiss } from './miss-list.js';

const MISSED: Reason = { kind: 'misses', text: 'you asked for it when nobody in reach could answer' };
/** In the first pass, a miss may take this many even shares of the budget that is left. */
const FIRST_PASS_SHARES = 2;
/** When to try again after an origin in reach has failed, and when the budget is spent. */
const RETRY_MS = 5 * MINUTE_MS;
const REFILL_MS = 6 * HOUR_MS;

/** Wants what was asked for in vain, at the next contact. */
export class Misses {
  /** When the list is next worth going through. A change of reach makes it so at once. */
  dueAt = -Infinity;
  /** The length of the history when a miss was last added, and the miss that the owner last asked for again. */
  private addedAtCount = -1;
  private retried: RememberedMiss | undefined;
  /** The misses that a provider has heard of. One that is tried again is not another vote. */
  private readonly counted = new WeakSet<RememberedMiss>();
  /** The misses that a plan has found too large for their chance. Only the next plan can change that. */
  private readonly putOff = new WeakSet<RememberedMiss>();

  constructor(
    readonly list: MissList,
    private readonly clock: Clock,
    private readonly history: History,
    private readonly budget: Budget,
    private readonly guesser: Guesser,
  ) {}

  add(query: Query, isPrivate: boolean, isInReach: boolean): void {
    const now = this.clock.now();
    this.list.add(query, now, isPrivate, this.retried);
    this.addedAtCount = this.history.count;
    if (isInReach) this.dueAt = Math.min(this.dueAt, now + RETRY_MS);
  }

  /** What the owner asks for again leaves the list. If that fails too, `add` has been called or will be. */
  queried(): void {
    if (this.list.isEmpty) return;
    const { last, count } = this.history;
    if (last && count !== this.addedAtCount) this.retried = this.list.delete(last.key);
  }

  /** Before a gap: whether a miss calls for a plan of its own. If none does, the list rests until the next is made. */
  needsPlan(now: number): boolean {
    if (this.list.waiting(now).some((miss) => !this.putOff.has(miss) && this.stateOf(miss, now) === 'due'))
      return true;
    this.dueAt = now + REFILL_MS;
    return false;
  }

  /** Latest first. */
  report(capacityBytes: number): MissReport[] {
    const now = this.clock.now();
    return this.list.waiting(now).map((miss) => {
      const { query, at: askedAt, count } = miss;
      const path = pathOfQuery(query);
      const url = path === undefined ? undefined : pageOfPath(path)?.url;
      return {
        query: query.key,
        ...(url !== undefined ? { url } : path !== undefined && { path }),
        askedAt,
        count,
        private: miss.private,
        state: this.guesser.known.sizeOf(query) > capacityBytes ? 'too large' : this.stateOf(miss, now),
      };
    });
  }

  /**
   * Sizes are not known beforehand. So that a few large answers cannot use up the budget, a first pass takes only
   * the small ones, and a last pass the rest. Before a gap, the `plan` says how large each may be.
   */
  *wants(pass: 'first' | 'last', plan: GapPlan | undefined): Iterable<Want> {
    const { clock, budget, guesser, list } = this;
    const waiting = list.waiting(clock.now());
    if (pass === 'last') this.dueAt = Infinity;
    const due = waiting.filter((miss) => this.stateOf(miss, clock.now()) === 'due');
    // What a plan has just let in is not pushed out again, so the likeliest must have their pick of the room.
    if (plan) due.sort((a, b) => plan.chanceOf(b.query) - plan.chanceOf(a.query));
    for (const [index, miss] of due.entries()) {
      const { query } = miss;
      if (!list.isWaiting(query.key)) continue;
      const share = pass === 'first' ? FIRST_PASS_SHARES / (due.length - index) : 1;
      const maxBytes = Math.min(
        share * budget.spendableBytes(clock.now()),
        plan?.maxBytesFor(query) ?? Infinity,
      );
      const mayFit = guesser.known.sizeOf(query) <= maxBytes;
      if (mayFit) {
        const want = guesser.want(guessOf(miss, !this.counted.has(miss)), maxBytes);
        yield plan ? plan.evictingFor(query, want) : want;
      }
      const outcome = mayFit ? guesser.outcomeOf(query) : 'declined';
      if (mayFit && outcome !== 'failed') this.counted.add(miss);
      if (outcome === 'fetched') list.delete(query.key);
      else if (outcome === 'failed') this.dueAt = Math.min(this.dueAt, clock.now() + RETRY_MS);
      else if (plan && pass === 'last') this.putOff.add(miss);
    }
    if (pass === 'last' && waiting.some(({ query }) => list.isWaiting(query.key)))
      this.dueAt = Math.min(this.dueAt, clock.now() + REFILL_MS);
  }

  private stateOf(miss: RememberedMiss, now: number): MissReport['state'] {
    if (this.guesser.known.isEmpty(miss.query, now)) return 'nobody has it';
    const state = this.guesser.stateOf(guessOf(miss), now);
    return state === 'fresh' || state === 'later' ? 'due' : state;
  }
}

/** It is `early`, since a part of it may be cached while another is missing. */
function guessOf({ query, private: isPrivate }: RememberedMiss, demand = false): Guess {
  return { query, reason: MISSED, early: true, private: isPrivate, demand };
}
