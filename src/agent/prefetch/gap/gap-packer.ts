import type { Gap } from '../../../cache/policy.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { AgentCore } from '../../core.js';
import { HINTED, type HintTaker } from '../../hints/hint-taker.js';
import type { Reason } from '../../reports.js';
import type { ImplicitFetcher } from '../implicit-fetcher.js';
import type { MissList } from '../misses/miss-list.js';
import type { Planner } from '../planner.js';
import { DailyUse } from './daily-use.js';
import { coveredShare, gapItems } from './gap-items.js';
import { type GapItem, GapPlan } from './gap-plan.js';

const BEFORE_GAP: Reason = {
  kind: 'gap',
  text: 'you may want it in the hours when its provider is usually out of reach',
};
/** Only a gap this long is worth remaking the cache for. */
const MIN_GAP_MS = 4 * HOUR_MS;
/** The first pass comes this long before the gap. The last renews what expires, and takes the latest hints. */
const FIRST_PASS_MS = HOUR_MS;
const LAST_PASS_MS = 10 * MINUTE_MS;
/** When an origin is in reach later than usual, any pass may be the last, and one is made this often. */
const OVERDUE_PASS_MS = 30 * MINUTE_MS;
/**
 * How old the lists of hints may be in the first pass, and at least in a last one. Others bring their misses during
 * the same contact, so a later list is better. The longer a contact lasts, the less often a list is taken.
 */
const FIRST_PASS_HINTS_MS = 30 * HOUR_MS;
const LAST_PASS_HINTS_MS = 20 * MINUTE_MS;
/** Nothing less likely to be used is fetched. An answer that expires is fetched for every gap, so it needs more. */
const MIN_CHANCE = 0.001;
const MIN_RENEWAL_CHANCE = 0.03;
/** An origin that is met in the hours of its gap may be met many times a day, and each meeting would renew everything. */
const MIN_RENEWAL_CHANCE_IN_PASSING = 0.25;
/** An owner who has been idle for n days is packed for every n / IDLE_DIVISOR days. */
const IDLE_DIVISOR = 6;

/** The origins in reach that are about to leave for long, and the gap of the first to go. */
export interface ComingGap {
  readonly origins: ReadonlySet<string>;
  readonly gap: Gap;
  readonly isLastPass: boolean;
}

/** Fills the cache before the hours in which providers are usually out of reach. */
export class GapPacker {
  /** When the next pass is due, as of the last call of `comingGap`. */
  nextPassAt = Infinity;
  readonly dailyUse: DailyUse;
  private lastPass = '';
  private lastPassAt = -Infinity;
  /** Of the present run of passes. */
  private firstPassAt = -Infinity;
  private readonly startedAt: number;

  constructor(
    readonly core: AgentCore,
    readonly fetcher: ImplicitFetcher,
    readonly hints: HintTaker | undefined,
    private readonly planner: Planner,
    private readonly misses: MissList,
  ) {
    this.dailyUse = new DailyUse(core.history);
    this.startedAt = core.clock.now();
  }

  comingGap(now: number): ComingGap | undefined {
    const { link } = this.core.context;
    const origins = new Set<string>();
    let first: Gap | undefined;
    this.nextPassAt = Infinity;
    for (const origin of link.inReach) {
      const gap = link.nextGap(origin, now, MIN_GAP_MS);
      if (!gap) continue;
      const nextPassAt = [gap.start - FIRST_PASS_MS, gap.start - LAST_PASS_MS, now + OVERDUE_PASS_MS].find(
        (at) => at > now,
      );
      this.nextPassAt = Math.min(this.nextPassAt, nextPassAt as number);
      if (gap.start - now > FIRST_PASS_MS) continue;
      origins.add(origin);
      if (!first || gap.start < first.start) first = gap;
    }
    return first && { origins, gap: first, isLastPass: first.start - now <= LAST_PASS_MS };
  }

  /** Whether this pass is still to be made. */
  isDue(comingGap: ComingGap, now: number): boolean {
    if (passOf(comingGap) === this.lastPass) return false;
    const idleMs = now - Math.max(this.startedAt, this.core.history.lastAt);
    const sinceMs = now - this.lastPassAt;
    const isAway = idleMs >= IDLE_DIVISOR * DAY_MS;
    // If nothing was asked since the last pass, the first has nothing to add.
    if (!comingGap.isLastPass && idleMs > sinceMs && (isAway || sinceMs < FIRST_PASS_HINTS_MS)) return false;
    return !isAway || sinceMs < FIRST_PASS_MS || sinceMs > idleMs / IDLE_DIVISOR;
  }

  async plan({ gap, origins, isLastPass }: ComingGap): Promise<GapPlan> {
    const now = this.core.clock.now();
    if (now - this.lastPassAt > 2 * FIRST_PASS_MS) this.firstPassAt = now;
    const lastPassAgeMs = Math.max(LAST_PASS_HINTS_MS, (now - this.firstPassAt) / 2);
    await this.hints?.refresh(isLastPass ? lastPassAgeMs : FIRST_PASS_HINTS_MS);
    return new GapPlan(this.core, this.fetcher, gapItems(this, gap, origins, this.planner.needsDuring(gap)));
  }

  async pack(comingGap: ComingGap, plan: GapPlan): Promise<void> {
    const { fetcher, hints } = this;
    const { clock } = this.core;
    for (const item of plan.chosen) {
      if (fetcher.mustYield) return;
      const { query, hintedBy, sizeBytes } = item;
      if (!this.isWanted(item, comingGap)) continue;
      const candidate = { query, priority: 1, reason: hintedBy ? HINTED : BEFORE_GAP, early: true };
      const now = clock.now();
      if ((sizeBytes ?? 1) > fetcher.spendableBytes(now) || fetcher.stateOf(candidate, now) !== 'due')
        continue;
      if (!plan.hasRoomFor(query, sizeBytes ?? 1) || (hintedBy && !hints?.isOfferedBy(hintedBy, query)))
        continue;
      // The size is as it was last seen, or as it is said to be. It may have grown, but not without bound.
      const maxBytes = Math.min(plan.maxBytesFor(query), hintedBy && sizeBytes ? 2 * sizeBytes : Infinity);
      const limit =
        hintedBy || fetcher.knownAnswer(query.key)?.origin ? Math.max(maxBytes, sizeBytes ?? 1) : maxBytes;
      if (fetcher.mayFit(query, limit)) await plan.fetch(candidate, limit);
    }
    this.lastPass = passOf(comingGap);
    this.lastPassAt = clock.now();
  }

  private isWanted({ query, chance, isLeaving }: GapItem, { gap, isLastPass }: ComingGap): boolean {
    if (!isLeaving || chance < MIN_CHANCE || this.misses.has(query.key)) return false;
    const { cache, clock } = this.core;
    const now = clock.now();
    const heldUntil = cache.peek(query, now)?.freshUntil ?? now;
    if (heldUntil >= gap.end) return false;
    const lifetimeMs = this.fetcher.knownAnswer(query.key)?.lifetimeMs ?? Infinity;
    if (heldUntil === now && lifetimeMs > 2 * DAY_MS) return true;
    // The gain is the chance of a use in the part of the gap that a new copy covers and the held one does not.
    const gain = chance * (1 - coveredShare(gap, heldUntil) / coveredShare(gap, now + lifetimeMs));
    return isLastPass && gain >= (gap.start <= now ? MIN_RENEWAL_CHANCE_IN_PASSING : MIN_RENEWAL_CHANCE);
  }
}

function passOf({ origins, gap, isLastPass }: ComingGap): string {
  return `${gap.start} ${isLastPass} ${[...origins].join(' ')}`;
}
