import type { AgentEvents } from '../../agent/reports.js';
import { policyNamed } from '../../cache/policies/registry.js';
import type { Policy } from '../../cache/policy.js';
import { plainContext } from '../../cache/policy-context.js';
import { SemanticCache } from '../../cache/semantic-cache.js';
import type { Fetched } from '../../model/answer.js';
import type { Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Clock } from '../../util/clock.js';
import type { Score } from './snapshot.js';

/** A cache under another policy that overhears an agent's queries and answers, and sends nothing itself. */
export class ShadowCache {
  private readonly policy: Policy;
  private readonly cache: SemanticCache;
  private requests = 0;
  private hits = 0;

  constructor(
    private readonly name: string,
    capacityBytes: number,
    private readonly clock: Clock,
    private readonly network: Pick<Network, 'canReach'>,
  ) {
    this.policy = policyNamed(name)(plainContext(capacityBytes));
    this.cache = new SemanticCache(capacityBytes, this.policy);
  }

  get score(): Score {
    return { label: this.name, requests: this.requests, hits: this.hits };
  }

  fetched(fetched: Fetched): void {
    this.policy.fetched?.(fetched);
  }

  /** The owner opens a file. `weightBytes` is undefined if nobody could give it just now. */
  opened(query: Query, weightBytes: number | undefined): void {
    const now = this.clock.now();
    this.requests++;
    if (this.cache.get(query, now)) this.hits++;
    else if (weightBytes !== undefined) {
      const answer = {
        query,
        quads: [],
        provider: '',
        issuedAt: now,
        expiresAt: Infinity,
        sizeBytes: weightBytes,
      };
      this.cache.put({ answer, freshUntil: Infinity, latencyMs: 0 }, now);
    }
  }

  asked({ query, result, answer, hit, turnaroundMs }: AgentEvents['query']): void {
    const now = this.clock.now();
    this.requests++;
    if (this.cache.get(query, now)) {
      this.hits++;
      return;
    }
    if (!result || !answer || result.stale || result.source === 'local') return;
    // The agent's hit is this cache's miss: it would have fetched a new answer, if anybody was there to give one.
    if (hit && !this.network.canReach(query)) return;
    if (answer.quads.length === 0 && !query.place) return;
    const freshUntil = hit ? now + (answer.expiresAt - answer.issuedAt) : result.expiresAt;
    this.cache.put({ answer, freshUntil, latencyMs: turnaroundMs }, now);
  }
}
