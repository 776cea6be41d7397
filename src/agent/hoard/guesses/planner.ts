import type { Funds, Gap, Policy } from '../../../cache/policy.js';
import type { SemanticCache } from '../../../cache/semantic-cache.js';
import type { Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import type { ActivityAssessment } from '../../../rules/assessment.js';
import type { History } from '../../context/history.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { AgentOptions, PrefetcherName } from '../../options.js';
import { PREFETCHERS } from '../../options.js';
import type { Budget } from '../budget.js';
import { findRefreshes, suggestHistory, suggestNeeds } from './candidates.js';
import type { Guess, RankedGuess } from './guesser.js';
import { NextPlace } from './next-place.js';

const REFRESH: Reason = { kind: 'refresh', text: 'it was in use and about to expire' };
/** No more history than this is fed to the place predictor in one go. */
const MAX_LEARNED = 256;

function prefetchersFor({ prefetch = true }: AgentOptions, policy: Policy): readonly PrefetcherName[] {
  if (prefetch !== true) return prefetch || [];
  // `gap` evicts by an order of its own, so under another policy it would no longer be that policy.
  const leftOut: PrefetcherName[] = policy.learnsHabits ? ['history', 'refresh'] : ['gap'];
  return PREFETCHERS.filter((name) => !leftOut.includes(name));
}

/** Gathers what the chosen prefetchers would like to fetch. */
export class Planner {
  private readonly sources: ReadonlySet<PrefetcherName>;
  private nextPlace: NextPlace | undefined;
  private learned = 0;

  constructor(
    private readonly options: AgentOptions,
    private readonly context: OwnerContext,
    private readonly history: History,
    private readonly cache: SemanticCache,
    private readonly policy: Policy,
  ) {
    this.sources = new Set(prefetchersFor(options, policy));
  }

  uses(name: PrefetcherName): boolean {
    return this.sources.has(name);
  }

  get enabled(): boolean {
    return this.sources.size > 0;
  }

  /** Whether a slot edge can bring a new candidate. */
  get followsSlots(): boolean {
    const { activities } = this.context.profile;
    if (this.sources.has('history')) return activities.length > 0;
    const counts = (confidence: number | undefined): boolean => confidence === undefined || !this.estimates;
    return (
      this.sources.has('needs') &&
      activities.some(({ needs }) => needs.some((need) => counts(need.confidence)))
    );
  }

  moved(at: Point): void {
    if (!this.sources.has('places')) return;
    this.nextPlace ??= new NextPlace(this.context.settings);
    this.learnPlaces();
    this.nextPlace.moved(at);
  }

  /** What the activities and the predicted places call for, and what is about to expire, by priority. */
  candidates(now: number): { readonly guesses: readonly RankedGuess[]; readonly againAt: number } {
    const candidates: RankedGuess[] = [];
    for (const activity of this.context.assessment.activities) {
      if (activity.trigger !== undefined) candidates.push(...this.candidatesOf(activity, now));
    }
    if (this.nextPlace) {
      this.learnPlaces();
      // An estimate already covers whatever has no place part.
      candidates.push(...this.nextPlace.suggest().filter(({ query }) => query.place || !this.estimates));
    }
    const { due, nextAt } = this.sources.has('refresh')
      ? findRefreshes(this.cache, now)
      : { due: [], nextAt: Infinity };
    for (const { query, references } of due) {
      candidates.push({ query, priority: references / (references + 1), reason: REFRESH, early: true });
    }
    return { guesses: candidates.sort((a, b) => b.priority - a.priority), againAt: nextAt };
  }

  /** The one thing that the policy's estimate would fetch next. */
  estimate(
    now: number,
    funds: Funds,
    open: (query: Query) => boolean,
  ): { readonly guess: Guess | undefined; readonly againAt: number } {
    const { candidate, againAt = Infinity } =
      (this.sources.has('estimate') && this.policy.forecast?.(now, funds, open)) || {};
    const guess: Guess | undefined = candidate && {
      query: candidate.query,
      reason: { kind: 'estimate', text: candidate.text },
      early: true,
    };
    return { guess, againAt };
  }

  /** A policy that learns habits may know that the owner does not keep to the profile, or that there is no room. */
  approves({ query, reason }: Guess, now: number, budget: Budget): boolean {
    if (reason.kind !== 'needs' || !this.estimates) return true;
    return this.policy.approves?.(query, now, budget.funds(now)) ?? true;
  }

  /** What the activities that fall in a period declare. */
  needsDuring({ start, end }: Gap): Query[] {
    return this.context.assessment.activities
      .filter(({ slot }) => slot && slot.start < end && slot.end > start)
      .flatMap((activity) => this.needsOf(activity).map(({ query }) => query));
  }

  candidatesOf(activity: ActivityAssessment, now: number): RankedGuess[] {
    return [
      ...this.needsOf(activity),
      ...(this.sources.has('history') ? suggestHistory(this.context, activity, now) : []),
    ];
  }

  /** Declared needs within the horizon are packed as needs. Learned ones say no more than the policy's estimate. */
  private needsOf(activity: ActivityAssessment): RankedGuess[] {
    if (!this.sources.has('needs')) return [];
    const { horizonMs, clock } = this.options;
    const { slot } = activity;
    const isPacked =
      !!horizonMs &&
      (slot?.start ?? Infinity) < clock.now() + horizonMs &&
      this.context.profile.slots.some(
        ({ confidence, activities }) => confidence === undefined && activities.includes(activity.name),
      );
    return suggestNeeds(this.context, activity, { declared: !isPacked, learned: !this.estimates });
  }

  /** Whether the policy's own estimate takes the place of the simpler prefetchers. */
  get estimates(): boolean {
    return this.sources.has('estimate') && this.policy.learnsHabits === true;
  }

  private learnPlaces(): void {
    for (const record of this.history.since(this.learned, MAX_LEARNED)) this.nextPlace?.learn(record);
    this.learned = this.history.count;
  }
}
