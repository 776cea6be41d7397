import type { SemanticCache } from '../../cache/semantic-cache.js';
import { LimitError, NoProviderError } from '../../model/errors.js';
import type { Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { Alarm } from '../../util/alarm.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { activityNamed } from '../context/needs.js';
import type { OwnerContext } from '../context/owner-context.js';
import { metadataOf } from '../query/entry-metadata.js';
import type { Fetcher } from '../query/fetcher.js';
import type { LocalProviders } from '../query/local-providers.js';
import type { Intention } from '../reports.js';
import type { Budget } from './budget.js';
import type { PrefetchCandidate } from './candidate.js';
import type { Planner } from './planner.js';

/** After an explicit query the prefetcher waits this long, so that a burst of them wakes it once. */
const SETTLE_MS = SECOND_MS;
const RETRY_MS = 5 * MINUTE_MS;
const MAX_ESTIMATES_IN_A_ROUND = 16;
const MAX_REMEMBERED = 1024;

export interface PrefetcherParts {
  readonly clock: Clock;
  readonly network: Network;
  readonly context: OwnerContext;
  readonly cache: SemanticCache;
  readonly local: LocalProviders;
  readonly fetcher: Fetcher;
  readonly planner: Planner;
  readonly budget: Budget;
  readonly failed: (error: unknown) => void;
}

/** Makes the implicit queries, one at a time, within the budget and behind explicit ones. */
export class Prefetcher {
  /** False while a wake is already due, so that most queries pay one check for the prefetcher. */
  listening: boolean;
  private readonly alarm: Alarm;
  /** When a query that was tried may be tried again. */
  private readonly cooldowns = new BoundedMap<string, { readonly until: number; readonly failed: boolean }>(
    MAX_REMEMBERED,
  );
  /** The size of a query's last answer, or the least that it can be. */
  private readonly sizes = new BoundedMap<string, number>(MAX_REMEMBERED);
  private running = false;
  private again = false;
  /** Whether something was wanted in the last round that no provider in reach could give. */
  private waitsForReach = false;
  private stopped = false;

  constructor(private readonly parts: PrefetcherParts) {
    this.listening = parts.planner.enabled;
    this.alarm = new Alarm(parts.clock, () => void this.wake());
  }

  /** Something has changed that may change what is worth fetching. */
  nudge(delayMs = SETTLE_MS): void {
    if (!this.parts.planner.enabled) return;
    this.listening = false;
    this.alarm.setBy(this.parts.clock.now() + delayMs);
  }

  reachChanged(): void {
    for (const [key, { failed }] of this.cooldowns) if (failed) this.cooldowns.delete(key);
    if (this.waitsForReach) this.nudge(0);
  }

  stop(): void {
    this.stopped = true;
    this.alarm.stop();
  }

  /** What would come of a candidate just now. */
  stateOf({ query, early }: Pick<PrefetchCandidate, 'query' | 'early'>, now: number): Intention['state'] {
    const { cache, local, fetcher, network, context } = this.parts;
    if ((!early && cache.peek(query, now)) || local.offers(query)) return 'fresh';
    if (fetcher.has(query)) return 'fetching';
    if (context.assessment.hold !== undefined) return 'held';
    if (this.sizeOf(query) > this.spendableBytes(now)) return 'over budget';
    const cooldown = this.cooldowns.get(query.key);
    const coolingDown = cooldown !== undefined && cooldown.until > now;
    if (coolingDown && !cooldown.failed) return 'later';
    if (!coolingDown && network.canReach(query)) return 'due';
    this.waitsForReach = true;
    return 'no provider';
  }

  private async wake(): Promise<void> {
    this.listening = true;
    this.again = this.running;
    if (this.running) return;
    this.running = true;
    try {
      await this.parts.context.refresh();
      this.alarm.setBy(await this.round());
    } catch (error) {
      this.parts.failed(error);
    } finally {
      this.running = false;
      if (this.again) this.nudge(0);
    }
  }

  /** Fetches what is due, and returns when to look again. */
  private async round(): Promise<number> {
    const { clock, cache, context, planner, budget, fetcher } = this.parts;
    this.waitsForReach = false;
    const planned = planner.candidates(clock.now());
    let { againAt } = planned;
    let [roomBytes, starved] = [cache.capacityBytes, false];
    for (const candidate of planned.candidates) {
      if (fetcher.explicit > 0 || this.stopped) return clock.now() + SETTLE_MS;
      // What is wanted more must not be pushed out by what is wanted less.
      if (!candidate.early && this.sizeOf(candidate.query) > roomBytes) continue;
      if (this.stateOf(candidate, clock.now()) === 'due')
        await this.fetch(candidate, candidate.early ? Infinity : roomBytes);
      const now = clock.now();
      const entry = cache.peek(candidate.query, now);
      if (entry && !candidate.early) roomBytes -= entry.sizeBytes;
      const dueAt = Math.max(
        candidate.early ? 0 : (entry?.freshUntil ?? 0),
        this.cooldowns.get(candidate.query.key)?.until ?? 0,
      );
      if (dueAt > now) againAt = Math.min(againAt, dueAt);
      starved ||= this.stateOf(candidate, now) === 'over budget';
    }
    for (let made = 0; made < MAX_ESTIMATES_IN_A_ROUND; made++) {
      const now = clock.now();
      if (fetcher.explicit > 0 || this.stopped) return now + SETTLE_MS;
      const open = (query: Query): boolean => this.stateOf({ query, early: true }, now) === 'due';
      const estimate = planner.estimate(now, budget.funds(now), open);
      const [candidate] = estimate.candidates;
      if (candidate) await this.fetch(candidate, Infinity);
      if (candidate && made + 1 < MAX_ESTIMATES_IN_A_ROUND) continue;
      againAt = Math.min(againAt, estimate.againAt);
      break;
    }
    // With the budget spent and nothing to refill it, only an explicit query can make a difference.
    if (!budget.refills && (starved || budget.leftBytes(clock.now()) <= 0)) return Infinity;
    if (starved) againAt = Math.min(againAt, clock.now() + HOUR_MS / 4);
    return planner.followsSlots || context.assessment.hold ? Math.min(againAt, context.validUntil) : againAt;
  }

  private async fetch(candidate: PrefetchCandidate, roomBytes: number): Promise<void> {
    const { query, reason, early } = candidate;
    const { clock, cache, fetcher } = this.parts;
    const maxBytes = Math.min(roomBytes, this.spendableBytes(clock.now()));
    try {
      const { answer, freshUntil } = await fetcher.fetch(query, reason, {
        implicit: true,
        maxBytes,
        freshPast: early ? cache.peek(query, clock.now())?.freshUntil : undefined,
        private: this.isPrivate(candidate),
      });
      this.sizes.set(query.key, answer.sizeBytes);
      // If it is evicted or declined, fetching it again in the same slot would only repeat that.
      const kept = cache.peek(query, clock.now()) !== undefined;
      const until = Math.min(freshUntil, reason.slot?.end ?? clock.now() + (kept ? 0 : HOUR_MS));
      this.cooldowns.set(query.key, { until: Math.max(until, clock.now() + MINUTE_MS), failed: false });
    } catch (error) {
      if (error instanceof LimitError) this.sizes.set(query.key, maxBytes + 1);
      else this.cooldowns.set(query.key, { until: clock.now() + RETRY_MS, failed: true });
      if (!(error instanceof LimitError || error instanceof NoProviderError || this.stopped))
        this.parts.failed(error);
    }
  }

  private isPrivate({ query, reason, private: isPrivate }: PrefetchCandidate): boolean {
    const { cache, context } = this.parts;
    if (isPrivate || context.interests.isPrivate(query)) return true;
    if (reason.activity !== undefined && activityNamed(context.profile, reason.activity)?.private)
      return true;
    // A question about a place tells where the owner is, or where they go from here.
    if (query.place && context.circumstances.private) return true;
    const held = cache.withKey(query.key);
    return held !== undefined && metadataOf(held)?.private === true;
  }

  private sizeOf(query: Query): number {
    return this.parts.cache.withKey(query.key)?.sizeBytes ?? this.sizes.get(query.key) ?? 1;
  }

  private spendableBytes(now: number): number {
    return Math.min(this.parts.budget.leftBytes(now), this.parts.cache.capacityBytes);
  }
}
