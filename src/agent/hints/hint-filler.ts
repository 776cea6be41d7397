import { BoundedMap } from '../../util/bounded-map.js';
import { DAY_MS, HOUR_MS } from '../../util/clock.js';
import type { AgentCore } from '../core.js';
import type { ImplicitFetcher } from '../prefetch/implicit-fetcher.js';
import type { MissList } from '../prefetch/misses/miss-list.js';
import { HINTED, type HintTaker } from './hint-taker.js';

const REFRESH_MS = 3 * HOUR_MS;
/** With less of the cache free than this, a list is not worth asking for. */
const MIN_FREE_SHARE = 1 / 8;
const MIN_SHARE = 0.01;
/** A hint that was followed, and whose answer has expired or left unused, is not followed again for this long. */
const REPEAT_MS = 7 * DAY_MS;
const MAX_REMEMBERED = 4096;

/** Fetches what is popular into the room that is free. It evicts nothing. */
export class HintFiller {
  /** When to look for lists again. A change of reach makes it so at once. */
  dueAt = -Infinity;
  private readonly followedAt = new BoundedMap<string, number>(MAX_REMEMBERED);

  constructor(
    private readonly core: AgentCore,
    private readonly fetcher: ImplicitFetcher,
    private readonly taker: HintTaker,
    private readonly misses: MissList,
  ) {}

  get hasRoom(): boolean {
    const { capacityBytes, usedBytes } = this.core.cache;
    return capacityBytes - usedBytes >= MIN_FREE_SHARE * capacityBytes;
  }

  async fill(): Promise<void> {
    const { fetcher, taker } = this;
    const { cache, clock } = this.core;
    if (clock.now() < this.dueAt) return;
    const givers = this.hasRoom ? taker.givers() : [];
    this.dueAt = givers.length > 0 ? clock.now() + REFRESH_MS : Infinity;
    if (givers.length === 0) return;
    await taker.refresh(REFRESH_MS - 1);
    const hints = givers
      .flatMap((origin) => (taker.lists.get(origin)?.hints ?? []).map((hint) => ({ ...hint, origin })))
      .filter(({ share }) => share >= MIN_SHARE)
      .sort((a, b) => b.share / b.sizeBytes - a.share / a.sizeBytes);
    for (const { query, sizeBytes, origin } of hints) {
      if (fetcher.mustYield) {
        this.dueAt = -Infinity;
        return;
      }
      const now = clock.now();
      const roomBytes = Math.min(cache.capacityBytes - cache.usedBytes, fetcher.spendableBytes(now));
      const candidate = { query, priority: 1, reason: HINTED };
      const wasFollowed = now - (this.followedAt.get(query.key) ?? -Infinity) < REPEAT_MS;
      if (sizeBytes > roomBytes || wasFollowed || this.misses.has(query.key)) continue;
      if (fetcher.stateOf(candidate, now) !== 'due' || !taker.isOfferedBy(origin, query)) continue;
      const outcome = await fetcher.fetch(candidate, Math.min(roomBytes, 2 * sizeBytes));
      if (outcome !== 'failed') this.followedAt.set(query.key, now);
    }
  }
}
