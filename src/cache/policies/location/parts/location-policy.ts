import type { Answer } from '../../../../model/answer.js';
import type { Motion } from '../../../../model/place.js';
import type { Query } from '../../../../model/query.js';
import type { Entry } from '../../../entry.js';
import type { Policy, PolicyContext, Weight } from '../../../policy.js';
import { Queue, QueueNode } from '../../../queue.js';
import { type AccessRate, AccessRates } from './access-rates.js';
import { EvictionSample } from './eviction-sample.js';
import { Region, regionOf } from './region.js';
import { standingAt, Viewpoint } from './viewpoint.js';

/** `alpha` is α of `AccessRates`; the others are explained at `Sampling`. */
export const LOCATION_SETTINGS = { alpha: 0.25, exactEntries: 256, sampleEntries: 64 };
type LocationSettings = typeof LOCATION_SETTINGS;

const ORIGIN = standingAt({ lat: 0, lon: 0 });
const NO_REGION = new Region({ kind: 'circle', centre: ORIGIN.at, radiusMetres: 0 }, undefined);

/** All that a cost is made from. It keeps no data, so it can outlast its entry. */
export interface PlaceItem {
  readonly query: Query;
  readonly sizeBytes: number;
  readonly region: Region;
  readonly rate: AccessRate;
}

export interface PlacedEntry extends PlaceItem {
  readonly entry: Entry<PlacedEntry>;
  /** Whether the policy's cost applies to it. */
  readonly isRanked: boolean;
  usedAt: number;
  /** Its place in the LRU order. Ranked entries swap these; see `victim`. */
  lruNode: QueueNode<{ holder: PlacedEntry }>;
  slot: number;
}

/**
 * What the location policies share: access rates, the owner's view, and the search for the lowest cost.
 *
 * The costs use the papers' symbols:
 *   P  how often the question is asked, anywhere (`AccessRates`)
 *   A  the area of the answer's valid scope, or of the disc that its search covered if it has none
 *   D  the distance to the scope's nearest corner, or to its circle; at least 1 m
 *   S  the answer's bytes
 *
 * An answer that holds anywhere has no area or distance to set against a scope's. So the two kinds divide the
 * cache as they would under LRU, those without a place leave in LRU order, and the cost picks among the rest.
 */
export abstract class LocationPolicy<Settings extends LocationSettings = LocationSettings>
  implements Policy<PlacedEntry>
{
  protected readonly rates: AccessRates;
  protected readonly candidates: EvictionSample<PlacedEntry>;
  /** False for a cost that does not look at the region, and so suits every entry. */
  protected readonly needsRegion: boolean = true;
  private readonly lruOrder = new Queue<{ holder: PlacedEntry }>();
  private lastAsked = ORIGIN;
  private lastView: Viewpoint | undefined;

  constructor(
    protected readonly context: PolicyContext,
    protected readonly settings: Settings,
  ) {
    this.rates = new AccessRates(settings.alpha);
    this.candidates = new EvictionSample(settings);
  }

  /** The lowest is evicted first. */
  protected abstract cost(item: PlaceItem, view: Viewpoint): Weight;

  added(entry: Entry<PlacedEntry>, now: number): void {
    const item = this.itemOf(entry.answer);
    const isRanked = this.ranks(item);
    const { query, sizeBytes, region, rate } = item;
    const lruNode = new QueueNode({} as { holder: PlacedEntry });
    entry.state = { query, sizeBytes, region, rate, entry, isRanked, usedAt: now, lruNode, slot: 0 };
    this.lruOrder.push(lruNode).item.holder = entry.state;
    this.rates.hold(rate);
    if (isRanked) this.candidates.add(entry.state);
  }

  touched({ state }: Entry<PlacedEntry>, now: number): void {
    state.usedAt = now;
    this.lruOrder.renew(state.lruNode);
    this.rates.access(state.rate, now);
  }

  missed(query: Query, now: number): void {
    if (query.place && query.place.kind !== 'in') this.lastAsked = standingAt(query.place.at);
    this.recall(query, now);
  }

  recall(query: Query, at: number): void {
    this.rates.access(this.rates.rateOf(query.patternKey), at);
  }

  removed({ state }: Entry<PlacedEntry>, _now: number, _evicted: boolean): void {
    this.lruOrder.remove(state.lruNode);
    this.rates.release(state.rate);
    if (state.isRanked) this.candidates.remove(state);
  }

  victim(incoming: Entry<PlacedEntry>): Entry<PlacedEntry> {
    const oldest = this.lruOrder.oldest?.item.holder as PlacedEntry;
    if (!oldest.isRanked) return oldest.entry;
    const chosen = this.choose(incoming);
    if (!chosen) return incoming;
    // The two swap their places in the LRU order, so that the oldest place is given up whichever entry leaves.
    // Otherwise one old entry with a high cost would stay at the head, and only place answers would ever be evicted.
    [chosen.lruNode, oldest.lruNode] = [oldest.lruNode, chosen.lruNode];
    chosen.lruNode.item.holder = chosen;
    oldest.lruNode.item.holder = oldest;
    return chosen.entry;
  }

  weigh(entry: Entry<PlacedEntry>, now: number): Weight {
    const item = entry.state ?? this.itemOf(entry.answer);
    if (this.ranks(item)) return this.cost(item, this.view);
    const idleMs = now - (entry.state?.usedAt ?? now);
    return { value: -idleMs, terms: { idleMs } };
  }

  /** The ranked entry to drop, or undefined to decline the incoming one. */
  protected choose(_incoming: Entry<PlacedEntry>): PlacedEntry | undefined {
    return this.lowest(this.candidates.draw());
  }

  protected lowest(among: readonly PlacedEntry[]): PlacedEntry | undefined {
    const { view } = this;
    let lowest: PlacedEntry | undefined;
    let lowestCost = Infinity;
    for (const placed of among) {
      const { value } = this.cost(placed, view);
      if (lowest && (value > lowestCost || (value === lowestCost && this.tieBreak(placed, lowest) >= 0)))
        continue;
      lowest = placed;
      lowestCost = value;
    }
    return lowest;
  }

  /** Below 0 if, at equal cost, `a` should go before `b`. */
  protected tieBreak(a: PlacedEntry, b: PlacedEntry): number {
    return a.usedAt - b.usedAt;
  }

  /** What an access rate is kept for: the question, wherever it is asked. */
  protected rateKeyOf(answer: Answer): string {
    return answer.query.patternKey;
  }

  protected itemOf(answer: Answer): PlaceItem {
    const rate = this.rates.rateOf(this.rateKeyOf(answer));
    return { query: answer.query, sizeBytes: answer.sizeBytes, region: regionOf(answer) ?? NO_REGION, rate };
  }

  protected ranks({ region }: PlaceItem): boolean {
    return region !== NO_REGION || !this.needsRegion;
  }

  /** An owner whose location is not known is taken to stand where they last asked about. */
  protected get view(): Viewpoint {
    const motion: Motion = this.context.motion ?? this.lastAsked;
    if (this.lastView?.motion !== motion) this.lastView = new Viewpoint(motion);
    return this.lastView;
  }
}
