import { LimitError } from '../../../model/errors.js';
import type { Network } from '../../../model/network.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Clock } from '../../../util/clock.js';
import type { Statistics } from '../../query/statistics.js';
import type { Budget } from '../budget.js';
import { decodeHints, hintsQuery, listBytesOf, type TakenHint } from './hint-list.js';

export const HINTED: Reason = { kind: 'hints', text: 'its provider says that others often ask for it' };
/** One origin's list may cost this share of the cache's size. */
const LIST_SHARE = 1 / 32;
const MAX_LISTS = 16;

interface TakenList {
  readonly hints: readonly TakenHint[];
  readonly askedAt: number;
}

/** Fetches the providers' lists of what is popular. They are paid for from the prefetch budget, and kept in memory. */
export class HintTaker {
  /** By origin. */
  readonly lists = new BoundedMap<string, TakenList>(MAX_LISTS);
  private readonly query: Query;

  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
    private readonly statistics: Statistics,
    private readonly budget: Budget,
    cacheBytes: number,
  ) {
    this.query = hintsQuery(cacheBytes * LIST_SHARE);
  }

  /** The origins that may have a list. Only neighbours are asked, as for a private query: no cache holds one. */
  givers(): string[] {
    return this.network.origins(this.query, { private: true }).slice(0, MAX_LISTS);
  }

  /** Fetches the lists, if one of them is older than `maxAgeMs`. */
  async refresh(maxAgeMs: number): Promise<void> {
    const { network, clock, statistics } = this;
    const askedAt = clock.now();
    const givers = this.givers();
    const maxBytes = listBytesOf(this.query);
    const isDue = givers.some(
      (origin) => Math.abs(askedAt - (this.lists.get(origin)?.askedAt ?? -Infinity)) > maxAgeMs,
    );
    if (!isDue || this.budget.leftBytes(askedAt) < maxBytes * givers.length) return;
    for (const origin of givers)
      this.lists.set(origin, { hints: this.lists.get(origin)?.hints ?? [], askedAt });
    try {
      const { parts } = await network.fetchAll(this.query, { implicit: true, private: true, maxBytes });
      for (const { answer } of parts) {
        statistics.countBytes(answer.sizeBytes, HINTED, true);
        this.lists.set(answer.provider, { hints: decodeHints(answer.quads), askedAt });
      }
      this.budget.settle();
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
    }
  }

  /** An origin speaks only for its own data: it cannot make this node ask others for things. */
  isOfferedBy(origin: string, query: Query): boolean {
    return this.network.origins(query).includes(origin);
  }
}
