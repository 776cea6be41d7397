import { pathOfQuery } from '../../../content/queries.js';
import type { Query } from '../../../model/query.js';
import { pageOfPath } from '../../../provider/web/page-path.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { AgentCore } from '../../core.js';
import type { Reason } from '../../reports.js';
import type { PrefetchCandidate } from '../candidate.js';
import type { GapPlan } from '../gap/gap-plan.js';
import type { ImplicitFetcher, PrefetchOutcome } from '../implicit-fetcher.js';
import { MissList, type RememberedMiss } from './miss-list.js';

const MISSED: Reason = { kind: 'misses', text: 'you asked for it when nobody in reach could answer' };
/** In the first pass, a miss may take this many even shares of the budget that is left. */
const FIRST_PASS_SHARES = 2;
/** When to try again after an origin in reach has failed, and when the budget is spent. */
const RETRY_MS = 5 * MINUTE_MS;
const REFILL_MS = 6 * HOUR_MS;

export const MISS_STATES = [
  'no provider',
  'due',
  'fetching',
  'nobody has it',
  'too large',
  'over budget',
  'held',
] as const;

/** A remembered miss as the owner sees it. Plain JSON data. */
export interface MissReport {
  /** The query's key. */
  readonly query: string;
  /** If it is for a file or a folder. */
  readonly path?: string;
  /** If it is for a web page. */
  readonly url?: string;
  readonly askedAt: number;
  readonly count: number;
  readonly private: boolean;
  readonly state: (typeof MISS_STATES)[number];
}

/** Remembers what was asked for in vain, and fetches it at the next contact. */
export class MissFetcher {
  readonly list: MissList;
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
    private readonly core: AgentCore,
    private readonly fetcher: ImplicitFetcher,
  ) {
    this.list = new MissList(core.records('misses'));
  }

  add(query: Query, isPrivate: boolean): void {
    const now = this.core.clock.now();
    this.list.add(query, now, isPrivate, this.retried);
    this.addedAtCount = this.core.history.count;
    if (this.core.network.canReach(query)) this.dueAt = Math.min(this.dueAt, now + RETRY_MS);
  }

  /** What the owner asks for again leaves the list. If that fails too, `add` has been called or will be. */
  queried(): void {
    const { last, count } = this.core.history;
    if (last && count !== this.addedAtCount) this.retried = this.list.delete(last.key);
  }

  isDue(now: number): boolean {
    return now >= this.dueAt && !this.list.isEmpty;
  }

  /** Before a gap: whether a miss calls for a plan of its own. If none does, the list rests until the next is made. */
  needsPlan(now: number): boolean {
    const isNew = (miss: RememberedMiss): boolean =>
      !this.putOff.has(miss) && this.stateOf(miss, now) === 'due';
    if (this.list.waiting(now).some(isNew)) return true;
    this.dueAt = now + REFILL_MS;
    return false;
  }

  report(): MissReport[] {
    const now = this.core.clock.now();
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
        state: this.stateOf(miss, now),
      };
    });
  }

  /**
   * Sizes are not known beforehand. So that a few large answers cannot use up the budget, a first pass takes only
   * the small ones, and a last pass the rest. Before a gap, the `plan` says how large each may be.
   */
  async fetch(pass: 'first' | 'last', plan: GapPlan | undefined): Promise<void> {
    const { fetcher, list } = this;
    const { clock } = this.core;
    const waiting = list.waiting(clock.now());
    if (pass === 'last') this.dueAt = Infinity;
    const due = waiting.filter((miss) => this.stateOf(miss, clock.now()) === 'due');
    // What a plan has just let in is not pushed out again, so the likeliest must have their pick of the room.
    if (plan) due.sort((a, b) => plan.chanceOf(b.query) - plan.chanceOf(a.query));
    for (const [index, miss] of due.entries()) {
      if (fetcher.mustYield) {
        this.dueAt = -Infinity;
        return;
      }
      const { query } = miss;
      const share = pass === 'first' ? FIRST_PASS_SHARES / (due.length - index) : 1;
      const maxBytes = Math.min(
        share * fetcher.spendableBytes(clock.now()),
        plan?.maxBytesFor(query) ?? Infinity,
      );
      if (!list.isWaiting(query.key)) continue;
      const outcome = fetcher.mayFit(query, maxBytes)
        ? await this.ask(miss, plan ?? fetcher, maxBytes)
        : 'too large';
      if (outcome === 'fetched') list.delete(query.key);
      else if (outcome === 'failed') this.dueAt = Math.min(this.dueAt, clock.now() + RETRY_MS);
      else if (plan && pass === 'last') this.putOff.add(miss);
    }
    if (pass === 'last' && waiting.some(({ query }) => list.isWaiting(query.key)))
      this.dueAt = Math.min(this.dueAt, clock.now() + REFILL_MS);
  }

  private async ask(
    miss: RememberedMiss,
    via: GapPlan | ImplicitFetcher,
    maxBytes: number,
  ): Promise<PrefetchOutcome> {
    const outcome = await via.fetch({ ...candidateOf(miss), demand: !this.counted.has(miss) }, maxBytes);
    if (outcome !== 'failed') this.counted.add(miss);
    return outcome;
  }

  private stateOf(miss: RememberedMiss, now: number): MissReport['state'] {
    const { fetcher } = this;
    if (!fetcher.mayFit(miss.query, this.core.cache.capacityBytes)) return 'too large';
    if (fetcher.isKnownEmpty(miss.query, now)) return 'nobody has it';
    const state = fetcher.stateOf(candidateOf(miss), now);
    return state === 'fresh' || state === 'later' ? 'due' : state;
  }
}

/** `early`, since a part of it may be cached while another is missing. */
function candidateOf({ query, private: isPrivate }: RememberedMiss): PrefetchCandidate {
  return { query, priority: 1, reason: MISSED, early: true, private: isPrivate };
}
