import type { Fetched } from '../model/answer.js';
import type { Point } from '../model/place.js';
import type { AgentCore } from './core.js';
import type { AgentPart } from './part.js';
import { Budget } from './prefetch/budget.js';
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
  private readonly prefetcher: Prefetcher;

  constructor(private readonly core: AgentCore) {
    const { options, clock, network, context, history, cache, policy, local, fetcher, failed } = core;
    const budget = new Budget(options, core.stats);
    const planner = new Planner(options, context, history, cache, policy);
    const parts = { clock, network, context, cache, local, fetcher, planner, budget, failed };
    this.budget = budget;
    this.planner = planner;
    this.prefetcher = new Prefetcher(parts);
  }

  get enabled(): boolean {
    return this.planner.enabled;
  }

  plan(standing: StandingQueries): Plan {
    const { planner, prefetcher, budget, core } = this;
    return describePlan({ context: core.context, planner, prefetcher, standing, budget }, core.clock.now());
  }

  start(): void {
    this.prefetcher.nudge(0);
  }

  stop(): void {
    this.prefetcher.stop();
  }

  reachChanged(): void {
    this.core.context.outages.reachChanged();
    this.prefetcher.reachChanged();
  }

  situationChanged(): void {
    this.prefetcher.nudge(0);
  }

  queried(): void {
    if (this.prefetcher.listening) this.prefetcher.nudge();
  }

  fetched(_fetched: Fetched, { implicit }: PendingFetch): void {
    if (implicit) this.budget.settle();
  }

  moved(at: Point): void {
    this.planner.moved(at);
  }

  statsReset(): void {
    this.budget.restart(this.core.stats);
  }
}
