import type { Answer } from '../../../model/answer.js';
import type { Motion } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import type { Entry } from '../../entry.js';
import type { Policy, PolicyContext, Weight } from '../../policy.js';
import { Queue, QueueNode } from '../../queue.js';
import { AccessRates, type Rate } from './access-rates.js';
import { Candidates } from './candidates.js';
import { Region, regionOf } from './region.js';
import { standingAt, View } from './view.js';

export const DEFAULTS = { alpha: 0.25, exactEntries: 256, sampleEntries: 64 };
const ORIGIN = standingAt({ lat: 0, lon: 0 });
const NO_REGION = new Region({ kind: 'circle', centre: ORIGIN.at, radiusMetres: 0 }, undefined);

/** All that a cost is made from. It keeps no data, so it can outlast its entry. */
export interface Item {
  readonly query: Query;
  readonly sizeBytes: number;
  readonly region: Region;
  readonly rate: Rate;
}

export interface Kept extends Item {
  readonly entry: Entry<Kept>;
  /** Whether the policy's cost applies to it. */
  readonly isRanked: boolean;
  usedAt: number;
  /** Its place in the order of use. Ranked entries trade these; see `victim`. */
  ticket: QueueNode<{ holder: Kept }>;
  slot: number;
}

/**
 * What the location policies share: access rates, the owner's view, and the search for the lowest cost.
 *
 * An answer that holds anywhere has no area or distance to set against a scope's. So the two kinds divide the
 * cache as they would under LRU, those without a place leave in LRU order, and the cost picks among the rest.
 */
export abstract class LocationPolicy implements Policy<Kept> {
  protected readonly rates: AccessRates;
  protected readonly candidates: Candidates<Kept>;
  /** False for a cost that does not look at the region, and so suits every entry. */
  protected readonly needsRegion: boolean = true;
  private readonly tickets = new Queue<{ holder: Kept }>();
  private lastAsked = ORIGIN;
  private lastView: View | undefined;

  constructor(protected readonly context: PolicyContext) {
    const settings = { ...DEFAULTS, ...context.settings };
    this.rates = new AccessRates(settings.alpha);
    this.candidates = new Candidates(settings);
  }

  /** The lowest is evicted first. */
  protected abstract cost(item: Item, view: View): Weight;

  added(entry: Entry<Kept>, now: number): void {
    const item = this.itemOf(entry.answer);
    const isRanked = this.ranks(item);
    const { query, sizeBytes, region, rate } = item;
    const ticket = new QueueNode({} as { holder: Kept });
    entry.state = { query, sizeBytes, region, rate, entry, isRanked, usedAt: now, ticket, slot: 0 };
    this.tickets.push(ticket).item.holder = entry.state;
    this.rates.hold(rate);
    if (isRanked) this.candidates.add(entry.state);
  }

  touched({ state }: Entry<Kept>, now: number): void {
    state.usedAt = now;
    this.tickets.renew(state.ticket);
    this.rates.access(state.rate, now);
  }

  missed(query: Query, now: number): void {
    if (query.place && query.place.kind !== 'in') this.lastAsked = standingAt(query.place.at);
    this.recall(query, now);
  }

  recall(query: Query, at: number): void {
    this.rates.access(this.rates.rateOf(query.patternKey), at);
  }

  removed({ state }: Entry<Kept>, _now: number, _evicted: boolean): void {
    this.tickets.remove(state.ticket);
    this.rates.release(state.rate);
    if (state.isRanked) this.candidates.remove(state);
  }

  victim(incoming: Entry<Kept>): Entry<Kept> {
    const oldest = this.tickets.oldest?.item.holder as Kept;
    if (!oldest.isRanked) return oldest.entry;
    const chosen = this.choose(incoming);
    if (!chosen) return incoming;
    // The oldest ticket leaves, whichever entry does. Else one prized old entry would doom all of its kind.
    [chosen.ticket, oldest.ticket] = [oldest.ticket, chosen.ticket];
    chosen.ticket.item.holder = chosen;
    oldest.ticket.item.holder = oldest;
    return chosen.entry;
  }

  weigh(entry: Entry<Kept>, now: number): Weight {
    const item = entry.state ?? this.itemOf(entry.answer);
    if (this.ranks(item)) return this.cost(item, this.view);
    const idleMs = now - (entry.state?.usedAt ?? now);
    return { value: -idleMs, terms: { idleMs } };
  }

  /** The ranked entry to drop, or undefined to decline the incoming one. */
  protected choose(_incoming: Entry<Kept>): Kept | undefined {
    return this.lowest(this.candidates.draw());
  }

  protected lowest(among: readonly Kept[]): Kept | undefined {
    const { view } = this;
    let lowest: Kept | undefined;
    let lowestCost = Infinity;
    for (const kept of among) {
      const { value } = this.cost(kept, view);
      if (lowest && (value > lowestCost || (value === lowestCost && this.tieBreak(kept, lowest) >= 0)))
        continue;
      lowest = kept;
      lowestCost = value;
    }
    return lowest;
  }

  /** Below 0 if, at equal cost, `a` should go before `b`. */
  protected tieBreak(a: Kept, b: Kept): number {
    return a.usedAt - b.usedAt;
  }

  /** What an access rate is kept for: the question, wherever it is asked. */
  protected rateKeyOf(answer: Answer): string {
    return answer.query.patternKey;
  }

  protected itemOf(answer: Answer): Item {
    const rate = this.rates.rateOf(this.rateKeyOf(answer));
    return { query: answer.query, sizeBytes: answer.sizeBytes, region: regionOf(answer) ?? NO_REGION, rate };
  }

  protected ranks({ region }: Item): boolean {
    return region !== NO_REGION || !this.needsRegion;
  }

  /** An owner whose location is not known is taken to stand where they last asked about. */
  protected get view(): View {
    const motion: Motion = this.context.motion ?? this.lastAsked;
    if (this.lastView?.motion !== motion) this.lastView = new View(motion);
    return this.lastView;
  }
}
