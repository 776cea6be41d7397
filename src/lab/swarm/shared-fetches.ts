import type { FetchOptions, Gathered, Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Clock } from '../../util/clock.js';

/** An agent and its stand-ins often miss the same query at the same moment. One real answer serves them all. */
export class SharedFetches {
  private readonly answers = new Map<string, Gathered>();
  private moment = Number.NaN;

  constructor(
    private readonly network: Network,
    private readonly clock: Clock,
  ) {
    network.onReach(() => this.answers.clear());
  }

  async fetchAll(query: Query, options: FetchOptions = {}): Promise<Gathered> {
    // What is fetched beside held parts is not the whole answer.
    if (options.held?.length) return this.network.fetchAll(query, options);
    if (this.moment !== this.clock.now()) this.answers.clear();
    this.moment = this.clock.now();
    const { maxBytes = Infinity, freshPast = -Infinity } = options;
    const known = this.answers.get(query.key);
    if (known?.parts.every((part) => part.answer.sizeBytes <= maxBytes && part.freshUntil > freshPast))
      return known;
    const gathered = await this.network.fetchAll(query, options);
    const { parts, missing } = gathered;
    // A copy from a peer's cache would not do for a private query.
    const isOriginal = parts.length > 0 && parts.every(({ from, answer }) => from === answer.provider);
    if (isOriginal && missing.length === 0) this.answers.set(query.key, gathered);
    return gathered;
  }
}
