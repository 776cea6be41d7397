import type { Entry } from '../../cache/entry.js';
import type { Policy } from '../../cache/policy.js';
import { type Departure, SemanticCache } from '../../cache/semantic-cache.js';
import type { Fetched } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Store, StoredEntry } from '../../store/store.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { Explanation, Reason } from '../reports.js';
import { ASKED, type EntryMetadata, metadataOf } from './entry-metadata.js';
import { EvictionLog } from './eviction-log.js';

const STORED: Reason = { kind: 'stored', text: 'it was in the cache when the agent last stopped' };
/** An explanation of the whole cache weighs no more entries than this. */
const MAX_WEIGHED = 2000;

export interface PersistentCacheHooks {
  departed(entry: Entry, why: Departure): void;
  /** What the cache holds, or what of it is private, has changed. */
  changed(): void;
}

/** The agent's cache, kept in step with its store, and with a record of why each entry is there. */
export class PersistentCache {
  readonly cache: SemanticCache;
  private readonly evictions: EvictionLog;

  constructor(
    private readonly policy: Policy,
    private readonly context: OwnerContext,
    private readonly store: Store | undefined,
    private readonly hooks: PersistentCacheHooks,
  ) {
    this.evictions = new EvictionLog(policy, context.interests);
    this.cache = new SemanticCache(context.capacityBytes, policy, (entry, why, now) =>
      this.leaving(entry, why, now),
    );
  }

  admit(
    fetched: Fetched,
    now: number,
    references: number,
    metadata: EntryMetadata | undefined,
  ): Entry | undefined {
    const { query, provider, scope } = fetched.answer;
    this.policy.fetched?.(fetched);
    this.context.outages.heardFrom(provider, query);
    const replaced = this.cache.replacedBy(fetched.answer);
    const wasPrivate = replaced !== undefined && metadataOf(replaced)?.private === true;
    if (replaced && scope && replaced.key !== query.key) this.store?.deleteEntry(replaced.key);
    const entry = this.cache.put(fetched, now, references);
    if (!entry) return undefined;
    entry.metadata = metadata;
    if (wasPrivate) this.markPrivate(entry);
    this.save(entry);
    return entry;
  }

  /** Takes back what the store held. Expired entries are of use to callers who accept stale data. */
  restore(entries: readonly StoredEntry[], now: number): void {
    for (const stored of entries) {
      const entry = this.cache.put(
        stored,
        Math.min(now, stored.freshUntil - 1),
        Math.max(1, stored.references),
      );
      if (entry)
        entry.metadata = {
          reason: STORED,
          private: stored.private,
          unusedIn: undefined,
        } satisfies EntryMetadata;
    }
  }

  /** Marks an entry as used in a private activity. */
  markPrivate(entry: Entry): void {
    const metadata = metadataOf(entry) ?? { reason: ASKED, private: false, unusedIn: undefined };
    if (metadata.private) return;
    metadata.private = true;
    entry.metadata = metadata;
    this.save(entry);
  }

  isShareable(entry: Entry): boolean {
    return metadataOf(entry)?.private !== true && !this.context.interests.isPrivate(entry.answer.query);
  }

  /** One query's entry and departures; with no query, the kept entries by weight and then the departures. */
  explain(query: Query | string | undefined, now: number, limit: number): Explanation[] {
    const key = typeof query === 'object' ? query.key : query;
    const kept: Entry[] = [];
    if (query === undefined) {
      for (const entry of this.cache.values()) if (kept.push(entry) >= MAX_WEIGHED) break;
    } else {
      const entry = typeof query === 'string' ? this.cache.withKey(query) : this.cache.peek(query, -Infinity);
      if (entry) kept.push(entry);
    }
    const weighed = kept.map((entry) => this.evictions.explain(entry, now));
    weighed.sort((a, b) => (b.weight?.value ?? 0) - (a.weight?.value ?? 0));
    const departed = this.evictions
      .departures()
      .filter((record) => key === undefined || record.query === key);
    return [...weighed.slice(0, limit), ...departed.slice(0, limit)];
  }

  private save(entry: Entry): void {
    const { answer, freshUntil, latencyMs, references } = entry;
    this.store?.putEntry({ answer, freshUntil, latencyMs, references, private: !this.isShareable(entry) });
    this.hooks.changed();
  }

  private leaving(entry: Entry, why: Departure, now: number): void {
    this.evictions.record(entry, why, now);
    this.store?.deleteEntry(entry.key);
    this.hooks.departed(entry, why);
    this.hooks.changed();
  }
}
