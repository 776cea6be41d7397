import type { Fetched } from '../../model/answer.js';
import type { FetchOptions, Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Clock } from '../../util/clock.js';

/** An agent and its shadow agents often miss the same query at the same moment. One real answer serves them all. */
export class SharedFetches {
  private readonly answers = new Map<string, Fetched>();
  private moment = Number.NaN;

  constructor(
    private readonly network: Network,
    private readonly clock: Clock,
  ) {
    network.onReach(() => this.answers.clear());
  }

  async fetch(query: Query, options: FetchOptions = {}): Promise<Fetched> {
    if (this.moment !== this.clock.now()) this.answers.clear();
    this.moment = this.clock.now();
    const { maxBytes = Infinity, freshPast = -Infinity } = options;
    const known = this.answers.get(query.key);
    if (known && known.answer.sizeBytes <= maxBytes && known.freshUntil > freshPast) return known;
    const fetched = await this.network.fetch(query, options);
    // A copy from a peer's cache would not do for a private query.
    if (fetched.from === fetched.answer.provider) this.answers.set(query.key, fetched);
    return fetched;
  }
}
