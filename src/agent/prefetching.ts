import type { Fetched } from '../model/answer.js';
import { NoProviderError } from '../model/errors.js';
import type { Responder } from '../model/network.js';
import type { Point } from '../model/place.js';
import type { Query } from '../model/query.js';
import type { AgentCore } from './core.js';
import { withHints } from './hints/hint-giver.js';
import type { AgentPart } from './part.js';
import { Budget } from './prefetch/budget.js';
import { LinkWatcher } from './prefetch/gap/link-watcher.js';
import { ImplicitFetcher } from './prefetch/implicit-fetcher.js';
import { MissFetcher, type MissReport } from './prefetch/misses/miss-fetcher.js';
import { describePlan } from './prefetch/plan.js';
import { Planner } from './prefetch/planner.js';
import { Prefetcher } from './prefetch/prefetcher.js';
import type { PendingFetch } from './query/fetcher.js';
import type { StandingQueries } from './query/standing-queries.js';
import type { Plan } from './reports.js';

/** Fetches ahead what the owner is likely to ask for, within a budget. */
export class Prefetching implements AgentPart {
  private readonly budget: Budget;
  private readonly planner: Planner;
  private readonly fetcher: ImplicitFetcher;
  private readonly missFetcher: MissFetcher;
  private readonly prefetcher: Prefetcher;
  private readonly link: LinkWatcher | undefined;

  constructor(private readonly core: AgentCore) {
    const { options, context, history, cache, policy } = core;
    this.budget = new Budget(options, core.stats);
    this.planner = new Planner(options, context, history, cache, policy);
    this.fetcher = new ImplicitFetcher(core, this.budget);
    this.missFetcher = new MissFetcher(core, this.fetcher);
    this.prefetcher = new Prefetcher(core, this.planner, this.budget, this.fetcher, this.missFetcher);
    const needsLink = this.planner.uses('gap') || this.planner.estimates;
    this.link = needsLink ? new LinkWatcher(core, () => this.prefetcher.nudge(0)) : undefined;
  }

  get enabled(): boolean {
    return this.planner.enabled;
  }

  /** Adds the giving of hints to what peers are shown, if hints are on. */
  serve(responder: Responder): Responder {
    const { options, network, clock } = this.core;
    if (!options.hints) return responder;
    const records = this.core.records('votes');
    return withHints(responder, { id: network.id, clock, public: options.public === true, records });
  }

  plan(standing: StandingQueries): Plan {
    const { planner, fetcher, budget, core } = this;
    return describePlan({ context: core.context, planner, fetcher, standing, budget }, core.clock.now());
  }

  /** Latest first. */
  misses(): MissReport[] {
    return this.missFetcher.report();
  }

  /** Returns how many there were. */
  clearMisses(): number {
    return this.missFetcher.list.clear(this.core.clock.now());
  }

  start(): void {
    this.missFetcher.list.load();
    this.link?.start();
    this.prefetcher.nudge(0);
  }

  stop(): void {
    this.prefetcher.stop();
    this.link?.stop();
  }

  reachChanged(): void {
    this.link?.reachChanged();
    this.prefetcher.reachChanged();
  }

  clockSetBack(): void {
    this.fetcher.clockSetBack();
    this.reachChanged();
  }

  situationChanged(): void {
    this.prefetcher.nudge(0);
  }

  queried(): void {
    if (!this.missFetcher.list.isEmpty) this.missFetcher.queried();
    if (this.prefetcher.listening) this.prefetcher.nudge();
  }

  unanswered(query: Query, error: unknown, isPrivate: boolean): void {
    if (!this.planner.uses('misses') || (error instanceof Error && error.name === 'AbortError')) return;
    if (error instanceof NoProviderError && error.code === 'ABSENT') this.fetcher.foundEmpty(query);
    this.missFetcher.add(query, isPrivate);
  }

  fetched({ answer }: Fetched, { query, implicit, reason }: PendingFetch): void {
    if (implicit) this.budget.settle();
    // A list of hints already gives the size, and there are thousands of them.
    const isDescribed = reason.kind === 'hints' && answer.expiresAt === Infinity;
    if (this.planner.enabled && !isDescribed) this.fetcher.learn(query, answer);
    // If this leaves the answer incomplete, `unanswered` follows.
    if (reason.kind === 'asked') this.missFetcher.list.delete(query.key);
  }

  bytesFetched(): void {
    this.budget.settle();
  }

  moved(at: Point): void {
    this.planner.moved(at);
  }

  statsReset(): void {
    this.budget.restart(this.core.stats);
  }
}
