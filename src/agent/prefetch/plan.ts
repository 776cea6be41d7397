import { DAY_MS } from '../../util/clock.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { StandingQueries } from '../query/standing-queries.js';
import type { Intention, Plan } from '../reports.js';
import type { Budget } from './budget.js';
import type { PrefetchCandidate } from './candidate.js';
import type { ImplicitFetcher } from './implicit-fetcher.js';
import type { Planner } from './planner.js';

interface PlanParts {
  readonly context: OwnerContext;
  readonly planner: Planner;
  readonly fetcher: ImplicitFetcher;
  readonly standing: StandingQueries;
  readonly budget: Budget;
}

/** Beliefs, desires and intentions: what is wanted now, then what the coming day's activities will want. */
export function describePlan({ context, planner, fetcher, standing, budget }: PlanParts, now: number): Plan {
  const budgetLeftBytes = Math.max(0, budget.leftBytes(now));
  const prefetches = new Map<string, Intention>();
  const intend = ({ query, reason }: PrefetchCandidate, state: Intention['state']): void => {
    if (!prefetches.has(query.key))
      prefetches.set(query.key, { query: query.key, kind: 'prefetch', state, reason });
  };
  const estimated = planner.estimate(now, budget.funds(now), () => true);
  for (const candidate of [...planner.candidates(now).candidates, ...estimated.candidates])
    intend(candidate, fetcher.stateOf(candidate, now));
  const coming = context.assessment.activities
    .filter(({ slot, trigger }) => trigger === undefined && slot && slot.start < now + DAY_MS)
    .sort((a, b) => (a.slot?.start ?? 0) - (b.slot?.start ?? 0));
  for (const activity of coming)
    for (const candidate of planner.candidatesOf(activity, now)) intend(candidate, 'later');
  const { likes, dislikes } = context.profile;
  const intentions = [...standing.intentions(), ...prefetches.values()];
  return { now, beliefs: context.beliefs, desires: { likes, dislikes }, budgetLeftBytes, intentions };
}
