import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Clock } from '../../../util/clock.js';
import { DAY_MS, HOUR_MS } from '../../../util/clock.js';
import type { Budget } from '../budget.js';
import type { HintTaker } from '../hints/hint-taker.js';
import { HINTED } from '../hints/hint-taker.js';
import type { Want } from '../want.js';
import type { Guesser } from './guesser.js';
import type { MissList } from './miss-list.js';

const REFRESH_MS = 3 * HOUR_MS;
/** With less of the cache free than this, a list is not worth asking for. */
const MIN_FREE_SHARE = 1 / 8;
const MIN_SHARE = 0.01;
/** A hint that was followed, and whose answer has expired or left unused, is not followed again for this long. */
const REPEAT_MS = 7 * DAY_MS;
const MAX_REMEMBERED = 4096;

/** Wants what is popular for the room that is free. It evicts nothing. */
export class HintFiller {
  /** When to look for lists again. A change of reach makes it so at once. */
  dueAt = -Infinity;
  private readonly followedAt = new BoundedMap<string, number>(MAX_REMEMBERED);

  constructor(
    private readonly clock: Clock,
    private readonly cache: SemanticCache,
    private readonly budget: Budget,
    private readonly guesser: Guesser,
    private readonly taker: HintTaker,
    private readonly misses: MissList,
  ) {}

  get hasRoom(): boolean {
    const { capacityBytes, usedBytes } = this.cache;
    return capacityBytes - usedBytes >= MIN_FREE_SHARE * capacityBytes;
  }

  async wants(): Promise<Iterable<Want>> {
    const { clock, taker } = this;
    const givers = this.hasRoom ? taker.givers() : [];
    this.dueAt = givers.length > 0 ? clock.now() + REFRESH_MS : Infinity;
    if (givers.length > 0) await taker.refresh(REFRESH_MS - 1);
    return this.popular(givers);
  }

  private *popular(givers: readonly string[]): Iterable<Want> {
    const { clock, cache, budget, guesser, taker } = this;
    const hints = givers
      .flatMap((origin) =>
        (taker.lists.get(origin)?.hints ?? [])
          .filter(({ share }) => share >= MIN_SHARE)
          .map((hint) => ({ hint, origin })),
      )
      .sort((a, b) => b.hint.share / b.hint.sizeBytes - a.hint.share / a.hint.sizeBytes);
    for (const { hint, origin } of hints) {
      const { query, sizeBytes } = hint;
      const now = clock.now();
      const roomBytes = Math.min(cache.capacityBytes - cache.usedBytes, budget.spendableBytes(now));
      const guess = { query, reason: HINTED };
      const wasFollowed = now - (this.followedAt.get(query.key) ?? -Infinity) < REPEAT_MS;
      if (sizeBytes > roomBytes || wasFollowed || this.misses.has(query.key)) continue;
      if (guesser.stateOf(guess, now) !== 'due' || !taker.isOfferedBy(origin, query)) continue;
      yield guesser.want(guess, Math.min(roomBytes, 2 * sizeBytes));
      if (guesser.outcomeOf(query) !== 'failed') this.followedAt.set(query.key, now);
    }
  }
}
