import type { Gap } from '../../../cache/policy.js';
import type { SemanticCache } from '../../../cache/semantic-cache.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import type { Clock } from '../../../util/clock.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { History } from '../../context/history.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { Budget } from '../budget.js';
import type { HintTaker } from '../hints/hint-taker.js';
import { HINTED } from '../hints/hint-taker.js';
import type { Want } from '../want.js';
import { coveredShare, gapItems } from './gap-items.js';
import type { GapItem } from './gap-plan.js';
import { GapPlan } from './gap-plan.js';
import type { Guesser } from './guesser.js';
import type { MissList } from './miss-list.js';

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
/** An owner who has been idle for n days has the cache filled every n / IDLE_DIVISOR days. */
const IDLE_DIVISOR = 6;

/** The origins in reach that are about to leave for long, and the gap of the first to go. */
export interface ComingGap {
  readonly origins: ReadonlySet<string>;
  readonly gap: Gap;
  readonly isLastPass: boolean;
}

/** Wants what is likely to be used in the hours in which providers are usually out of reach. */
export class GapFiller {
  /** When the next pass is due, as of the last call of `comingGap`. */
  nextPassAt = Infinity;
  private lastPass = '';
  private lastPassAt = -Infinity;
  /** Of the present run of passes. */
  private firstPassAt = -Infinity;
  private readonly startedAt: number;

  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly history: History,
    private readonly cache: SemanticCache,
    private readonly budget: Budget,
    private readonly guesser: Guesser,
    private readonly hints: HintTaker | undefined,
    private readonly misses: MissList,
  ) {
    this.startedAt = clock.now();
  }

  comingGap(now: number): ComingGap | undefined {
    const { link } = this.context;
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
    const idleMs = now - Math.max(this.startedAt, this.history.lastAt);
    const sinceMs = now - this.lastPassAt;
    const isAway = idleMs >= IDLE_DIVISOR * DAY_MS;
    // If nothing was asked since the last pass, the first has nothing to add.
    if (!comingGap.isLastPass && idleMs > sinceMs && (isAway || sinceMs < FIRST_PASS_HINTS_MS)) return false;
    return !isAway || sinceMs < FIRST_PASS_MS || sinceMs > idleMs / IDLE_DIVISOR;
  }

  async plan({ gap, origins, isLastPass }: ComingGap, needs: readonly Query[]): Promise<GapPlan> {
    const now = this.clock.now();
    if (now - this.lastPassAt > 2 * FIRST_PASS_MS) this.firstPassAt = now;
    const lastPassAgeMs = Math.max(LAST_PASS_HINTS_MS, (now - this.firstPassAt) / 2);
    await this.hints?.refresh(isLastPass ? lastPassAgeMs : FIRST_PASS_HINTS_MS);
    const { cache, context, hints } = this;
    const sources = { cache, context, answers: this.guesser.known, hints };
    return new GapPlan(cache, gapItems(sources, gap, origins, needs, this.clock.now()));
  }

  *wants(comingGap: ComingGap, plan: GapPlan): Iterable<Want> {
    const { clock, budget, guesser, hints } = this;
    for (const item of plan.chosen) {
      const { query, hintedBy, sizeBytes } = item;
      if (!this.isWanted(item, comingGap)) continue;
      const guess = { query, reason: hintedBy ? HINTED : BEFORE_GAP, early: true };
      const now = clock.now();
      if ((sizeBytes ?? 1) > budget.spendableBytes(now) || guesser.stateOf(guess, now) !== 'due') continue;
      if (!plan.hasRoomFor(query, sizeBytes ?? 1) || (hintedBy && !hints?.isOfferedBy(hintedBy, query)))
        continue;
      // The size is as it was last seen, or as it is said to be. It may have grown, but not without bound.
      const maxBytes = Math.min(plan.maxBytesFor(query), hintedBy && sizeBytes ? 2 * sizeBytes : Infinity);
      const limit =
        hintedBy || guesser.known.get(query)?.origin ? Math.max(maxBytes, sizeBytes ?? 1) : maxBytes;
      if (guesser.known.sizeOf(query) <= limit) yield plan.evictingFor(query, guesser.want(guess, limit));
    }
    this.lastPass = passOf(comingGap);
    this.lastPassAt = clock.now();
  }

  private isWanted({ query, chance, isLeaving }: GapItem, { gap, isLastPass }: ComingGap): boolean {
    if (!isLeaving || chance < MIN_CHANCE || this.misses.has(query.key)) return false;
    const { cache, clock } = this;
    const now = clock.now();
    const heldUntil = cache.peek(query, now)?.freshUntil ?? now;
    if (heldUntil >= gap.end) return false;
    const lifetimeMs = this.guesser.known.get(query)?.lifetimeMs ?? Infinity;
    if (heldUntil === now && lifetimeMs > 2 * DAY_MS) return true;
    // The gain is the chance of a use in the part of the gap that a new copy covers and the held one does not.
    const gain = chance * (1 - coveredShare(gap, heldUntil) / coveredShare(gap, now + lifetimeMs));
    return isLastPass && gain >= (gap.start <= now ? MIN_RENEWAL_CHANCE_IN_PASSING : MIN_RENEWAL_CHANCE);
  }
}

function passOf({ origins, gap, isLastPass }: ComingGap): string {
  return `${gap.start} ${isLastPass} ${[...origins].join(' ')}`;
}
