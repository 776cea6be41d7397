import type { Policy } from '../../../cache/policy.js';
import type { Fetched } from '../../../model/answer.js';
import { NoProviderError } from '../../../model/errors.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import type { Records } from '../../../store/store.js';
import { DAY_MS, HOUR_MS } from '../../../util/clock.js';
import type { History } from '../../context/history.js';
import type { AgentOptions } from '../../options.js';
import type { PendingFetch } from '../../query/fetcher.js';
import type { Statistics } from '../../query/statistics.js';
import type { Intention } from '../../reports.js';
import { HintTaker } from '../hints/hint-taker.js';
import { AFTER_QUERY_MS } from '../walk.js';
import type { Round, Want, WantSource } from '../want.js';
import { GapFiller } from './gap-filler.js';
import type { Guess, GuesserParts } from './guesser.js';
import { Guesser } from './guesser.js';
import { HintFiller } from './hint-filler.js';
import { MissList } from './miss-list.js';
import { Misses } from './misses.js';
import { Planner } from './planner.js';

/** When to look again while something waits for the budget to refill. */
const REFILL_MS = HOUR_MS / 4;
const MAX_ESTIMATES_IN_A_ROUND = 16;
const ESTIMATED: Reason = { kind: 'estimate', text: '' };

export interface GuessParts extends GuesserParts {
  readonly options: AgentOptions;
  readonly history: History;
  readonly policy: Policy;
  readonly statistics: Statistics;
  records(name: string): Records;
}

/** Wants the queries that the owner is likely to make, within the prefetch budget. It ranks the kinds of guess. */
export class Guesses implements WantSource {
  dueAt = Infinity;
  readonly planner: Planner;
  readonly misses: Misses;
  private readonly guesser: Guesser;
  private readonly gaps: GapFiller | undefined;
  private readonly hints: HintFiller | undefined;

  constructor(private readonly parts: GuessParts) {
    const { options, clock, network, context, history, cache, policy, budget, statistics } = parts;
    const planner = new Planner(options, context, history, cache, policy);
    const guesser = new Guesser(parts);
    const missed = new MissList(parts.records('misses'));
    const takesHints = options.hints && planner.uses('hints');
    const taker = takesHints
      ? new HintTaker(clock, network, statistics, budget, options.cacheBytes)
      : undefined;
    this.planner = planner;
    this.guesser = guesser;
    this.misses = new Misses(missed, clock, history, budget, guesser);
    this.hints = taker && new HintFiller(clock, cache, budget, guesser, taker, missed);
    this.gaps = planner.uses('gap')
      ? new GapFiller(clock, context, history, cache, budget, guesser, taker, missed)
      : undefined;
  }

  wants({ pack }: Round): AsyncIterable<Want> | undefined {
    const { assessment, validUntil } = this.parts.context;
    if (pack || !this.planner.enabled) return undefined;
    const isHeld = assessment.hold !== undefined;
    this.dueAt = isHeld ? validUntil : Infinity;
    return isHeld ? undefined : this.ranked();
  }

  /** What is wanted now, and then what the coming day's activities will want. */
  intentions(now: number): Intention[] {
    const { planner, guesser } = this;
    const { context, budget, isRuledOut } = this.parts;
    const all = new Map<string, Intention>();
    const intend = ({ query, reason }: Guess, state: Intention['state']): void => {
      if (!all.has(query.key)) all.set(query.key, { query: query.key, kind: 'prefetch', state, reason });
    };
    const { guess } = planner.estimate(now, budget.funds(now), (query) => !isRuledOut(query, ESTIMATED));
    for (const each of [...planner.candidates(now).guesses, ...(guess ? [guess] : [])])
      intend(each, guesser.stateOf(each, now));
    const coming = context.assessment.activities
      .filter(({ slot, trigger }) => trigger === undefined && slot && slot.start < now + DAY_MS)
      .sort((a, b) => (a.slot?.start ?? 0) - (b.slot?.start ?? 0));
    for (const activity of coming)
      for (const each of planner.candidatesOf(activity, now)) intend(each, 'later');
    return [...all.values()];
  }

  /** Says whether anything has been waiting for that. */
  reachChanged(): boolean {
    this.reconsider();
    return this.guesser.waitsForReach || !this.misses.list.isEmpty || this.hints?.hasRoom === true;
  }

  clockSetBack(): void {
    this.guesser.cooldowns.clear();
  }

  unanswered(query: Query, error: unknown, isPrivate: boolean): void {
    if (!this.planner.uses('misses') || (error instanceof Error && error.name === 'AbortError')) return;
    if (error instanceof NoProviderError && error.code === 'ABSENT') this.guesser.known.foundEmpty(query);
    this.misses.add(query, isPrivate, this.parts.network.canReach(query));
  }

  fetched({ answer }: Fetched, { query, reason }: PendingFetch): void {
    // A list of hints already gives the size, and there are thousands of them.
    const isDescribed = reason.kind === 'hints' && answer.expiresAt === Infinity;
    if (this.planner.enabled && !isDescribed) this.guesser.known.learn(query, answer);
    // If this leaves the answer incomplete, `unanswered` follows.
    if (reason.kind === 'asked') this.misses.list.delete(query.key);
  }

  private reconsider(): void {
    this.misses.dueAt = -Infinity;
    if (this.hints) this.hints.dueAt = -Infinity;
  }

  private async *ranked(): AsyncIterable<Want> {
    const { planner, misses, gaps, hints } = this;
    const { clock, context, budget } = this.parts;
    this.guesser.waitsForReach = false;
    const startedAt = clock.now();
    const gap = gaps?.comingGap(startedAt);
    const areMissesDue = planner.uses('misses') && startedAt >= misses.dueAt && !misses.list.isEmpty;
    const fills = gap && (gaps?.isDue(gap, startedAt) || (areMissesDue && misses.needsPlan(startedAt)));
    const plan = fills ? await gaps?.plan(gap, planner.needsDuring(gap.gap)) : undefined;
    const hasMisses = gap ? fills && planner.uses('misses') : areMissesDue;
    let isCutShort = true;
    try {
      // `yield*` would cost several promises for each kind, even when it wants nothing.
      if (hasMisses) for (const want of misses.wants('first', plan)) yield want;
      for (const want of this.planned()) yield want;
      if (gaps && gap && plan) for (const want of gaps.wants(gap, plan)) yield want;
      if (hasMisses) for (const want of misses.wants('last', plan)) yield want;
      for (const want of this.estimated(gap !== undefined)) yield want;
      if (hints && !gap && clock.now() >= hints.dueAt) for (const want of await hints.wants()) yield want;
      isCutShort = false;
    } finally {
      if (isCutShort) this.reconsider();
    }
    const now = clock.now();
    const passAt = Math.min(
      gaps?.nextPassAt ?? Infinity,
      hints && !gap ? hints.dueAt : Infinity,
      planner.uses('misses') && !misses.list.isEmpty ? misses.dueAt : Infinity,
    );
    this.dueBy(Math.max(passAt, now + AFTER_QUERY_MS));
    if (planner.followsSlots) this.dueBy(context.validUntil);
    // With the budget spent and nothing to refill it, only an explicit query can make a difference.
    if (!budget.refills && budget.leftBytes(now) <= 0) this.dueAt = Infinity;
  }

  private dueBy(at: number): void {
    this.dueAt = Math.min(this.dueAt, at);
  }

  /** What the activities and the predicted places call for, and what is about to expire. */
  private *planned(): Iterable<Want> {
    const { planner, guesser } = this;
    const { clock, cache, budget } = this.parts;
    const { guesses, againAt } = planner.candidates(clock.now());
    this.dueBy(againAt);
    let roomBytes = cache.capacityBytes;
    for (const guess of guesses) {
      const { query, early, reason } = guess;
      // What is wanted more must not be pushed out by what is wanted less.
      if (!early && guesser.known.sizeOf(query) > roomBytes) continue;
      if (reason.kind !== 'needs' && this.misses.list.has(query.key)) continue;
      if (guesser.stateOf(guess, clock.now()) === 'due' && planner.approves(guess, clock.now(), budget))
        yield guesser.want(guess, early ? Infinity : roomBytes);
      const now = clock.now();
      const entry = early ? undefined : cache.peek(query, now);
      roomBytes -= entry?.sizeBytes ?? 0;
      const dueAt = Math.max(entry?.freshUntil ?? 0, guesser.restsUntil(query));
      if (dueAt > now) this.dueBy(dueAt);
      if (guesser.stateOf(guess, now) === 'over budget' && budget.refills) this.dueBy(now + REFILL_MS);
    }
  }

  /** What the policy itself picks. It leaves alone what has been fetched for a gap. */
  private *estimated(isBeforeGap: boolean): Iterable<Want> {
    const { planner, guesser } = this;
    const { clock, cache, context, network, history, budget } = this.parts;
    if (
      planner.estimates &&
      context.link.inReach.length === 0 &&
      !(history.last && network.canReach(history.last))
    ) {
      guesser.waitsForReach = true;
      return;
    }
    // An answer that came by a hint has no known size here, so it cannot be assumed to fit.
    const mayEvict = (query: Query): boolean =>
      !cache.withKey(query.key) &&
      (guesser.known.get(query)?.sizeBytes ?? Infinity) > cache.capacityBytes - cache.usedBytes;
    const isOpen = (query: Query): boolean =>
      !this.misses.list.has(query.key) &&
      !(isBeforeGap && mayEvict(query)) &&
      guesser.stateOf({ query, reason: ESTIMATED, early: true }, clock.now()) === 'due';
    for (let made = 1; ; made++) {
      const { guess, againAt } = planner.estimate(clock.now(), budget.funds(clock.now()), isOpen);
      if (guess) yield guesser.want(guess, Infinity);
      if (!guess || made === MAX_ESTIMATES_IN_A_ROUND) return this.dueBy(againAt);
    }
  }
}
