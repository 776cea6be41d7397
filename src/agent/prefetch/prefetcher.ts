import type { Query } from '../../model/query.js';
import { Alarm } from '../../util/alarm.js';
import { HOUR_MS, SECOND_MS } from '../../util/clock.js';
import type { AgentCore } from '../core.js';
import { HintFiller } from '../hints/hint-filler.js';
import { HintTaker } from '../hints/hint-taker.js';
import type { Reason } from '../reports.js';
import type { Budget } from './budget.js';
import { type ComingGap, GapPacker } from './gap/gap-packer.js';
import type { ImplicitFetcher } from './implicit-fetcher.js';
import type { MissFetcher } from './misses/miss-fetcher.js';
import type { Planner } from './planner.js';

/** After an explicit query the prefetcher waits this long, so that a burst of them wakes it once. */
const SETTLE_MS = SECOND_MS;
/** When to look again while something waits for the budget to refill. */
const REFILL_MS = HOUR_MS / 4;
const MAX_ESTIMATES_IN_A_ROUND = 16;
const ESTIMATED: Reason = { kind: 'estimate', text: '' };

/** Runs the prefetchers in rounds: one fetch at a time, within the budget and behind explicit queries. */
export class Prefetcher {
  /** False while a wake is already due, so that most queries pay one check for the prefetcher. */
  listening: boolean;
  private readonly alarm: Alarm;
  private readonly packer: GapPacker | undefined;
  private readonly filler: HintFiller | undefined;
  private running = false;
  private again = false;

  constructor(
    private readonly core: AgentCore,
    private readonly planner: Planner,
    private readonly budget: Budget,
    private readonly fetcher: ImplicitFetcher,
    private readonly misses: MissFetcher,
  ) {
    const hints = core.options.hints && planner.uses('hints') ? new HintTaker(core, budget) : undefined;
    this.listening = planner.enabled;
    this.alarm = new Alarm(core.clock, () => void this.wake());
    this.packer = planner.uses('gap') ? new GapPacker(core, fetcher, hints, planner, misses.list) : undefined;
    this.filler = hints && new HintFiller(core, fetcher, hints, misses.list);
  }

  /** Something has changed that may change what is worth fetching. */
  nudge(delayMs = SETTLE_MS): void {
    if (!this.planner.enabled) return;
    this.listening = false;
    this.alarm.setBy(this.core.clock.now() + delayMs);
  }

  reachChanged(): void {
    const { fetcher, misses, filler } = this;
    fetcher.reachChanged();
    misses.dueAt = -Infinity;
    if (filler) filler.dueAt = -Infinity;
    if (fetcher.waitsForReach || !misses.list.isEmpty || filler?.hasRoom) this.nudge(0);
  }

  stop(): void {
    this.alarm.stop();
  }

  private async wake(): Promise<void> {
    this.listening = true;
    this.again = this.running;
    if (this.running) return;
    this.running = true;
    try {
      await this.core.context.refresh();
      this.alarm.setBy(await this.round());
    } catch (error) {
      if (!this.core.stopped) this.core.failed(error);
    } finally {
      this.running = false;
      if (this.again) this.nudge(0);
    }
  }

  /** Fetches what is due, and returns when to look again. */
  private async round(): Promise<number> {
    const { planner, budget, fetcher, packer, filler, misses } = this;
    const { clock, context } = this.core;
    fetcher.waitsForReach = false;
    const isHeld = context.assessment.hold !== undefined;
    const comingGap = isHeld ? undefined : packer?.comingGap(clock.now());
    const areMissesDue = !isHeld && planner.uses('misses') && misses.isDue(clock.now());
    const packs =
      comingGap && (packer?.isDue(comingGap, clock.now()) || (areMissesDue && misses.needsPlan(clock.now())));
    const plan = packs ? await packer?.plan(comingGap) : undefined;
    const hasMisses = comingGap ? packs && planner.uses('misses') : areMissesDue;
    if (hasMisses) await misses.fetch('first', plan);
    const planned = await this.fetchPlanned();
    if (comingGap && plan) await packer?.pack(comingGap, plan);
    if (hasMisses) await misses.fetch('last', plan);
    const estimatedAt = await this.fetchEstimated(comingGap);
    if (filler && !comingGap && !isHeld) await filler.fill();

    const now = clock.now();
    if (fetcher.mustYield) return now + SETTLE_MS;
    // With the budget spent and nothing to refill it, only an explicit query can make a difference.
    if (!budget.refills && (planned.isStarved || budget.leftBytes(now) <= 0)) return Infinity;
    const times = [
      planned.againAt,
      estimatedAt,
      planned.isStarved ? now + REFILL_MS : Infinity,
      planner.followsSlots || isHeld ? context.validUntil : Infinity,
    ];
    if (!isHeld) {
      const others = [packer?.nextPassAt, filler && !comingGap ? filler.dueAt : undefined];
      if (planner.uses('misses') && !misses.list.isEmpty) others.push(misses.dueAt);
      for (const at of others) if (at !== undefined) times.push(Math.max(at, now + SETTLE_MS));
    }
    return Math.min(...times);
  }

  /** What the activities and the predicted places call for, and what is about to expire. */
  private async fetchPlanned(): Promise<{ readonly againAt: number; readonly isStarved: boolean }> {
    const { planner, budget, fetcher, misses } = this;
    const { clock, cache } = this.core;
    const planned = planner.candidates(clock.now());
    let { againAt } = planned;
    let roomBytes = cache.capacityBytes;
    let isStarved = false;
    for (const candidate of planned.candidates) {
      if (fetcher.mustYield) break;
      const { query, early, reason } = candidate;
      // What is wanted more must not be pushed out by what is wanted less.
      if (!early && !fetcher.mayFit(query, roomBytes)) continue;
      if (reason.kind !== 'needs' && misses.list.has(query.key)) continue;
      const isDue = fetcher.stateOf(candidate, clock.now()) === 'due';
      if (isDue && planner.approves(candidate, clock.now(), budget))
        await fetcher.fetch(candidate, early ? Infinity : roomBytes);
      const now = clock.now();
      const entry = early ? undefined : cache.peek(query, now);
      roomBytes -= entry?.sizeBytes ?? 0;
      const dueAt = Math.max(entry?.freshUntil ?? 0, fetcher.cooldownOf(query));
      if (dueAt > now) againAt = Math.min(againAt, dueAt);
      isStarved ||= fetcher.stateOf(candidate, now) === 'over budget';
    }
    return { againAt, isStarved };
  }

  /** What the policy itself picks. It leaves alone what has been packed for a gap. Returns when to ask it again. */
  private async fetchEstimated(comingGap: ComingGap | undefined): Promise<number> {
    const { planner, budget, fetcher, misses } = this;
    const { clock, cache, context, network, history } = this.core;
    if (
      planner.estimates &&
      context.link.inReach.length === 0 &&
      !(history.last && network.canReach(history.last))
    ) {
      fetcher.waitsForReach = true;
      return Infinity;
    }
    // An answer that came by a hint has no known size here, so it cannot be assumed to fit.
    const mayEvictPacked = (query: Query): boolean =>
      comingGap !== undefined &&
      !cache.withKey(query.key) &&
      (!fetcher.knownAnswer(query.key) || !fetcher.mayFit(query, cache.capacityBytes - cache.usedBytes));
    const isOpen = (query: Query): boolean =>
      !misses.list.has(query.key) &&
      !mayEvictPacked(query) &&
      fetcher.stateOf({ query, reason: ESTIMATED, early: true }, clock.now()) === 'due';
    for (let made = 1; !fetcher.mustYield; made++) {
      const { candidates, againAt } = planner.estimate(clock.now(), budget.funds(clock.now()), isOpen);
      const [candidate] = candidates;
      if (candidate) await fetcher.fetch(candidate, Infinity);
      if (!candidate || made === MAX_ESTIMATES_IN_A_ROUND) return againAt;
    }
    return Infinity;
  }
}
