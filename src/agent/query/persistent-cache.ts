import type { Entry } from '../../cache/entry.js';
import { UNPINNED } from '../../cache/pins.js';
import type { Policy } from '../../cache/policy.js';
import { type Departure, SemanticCache } from '../../cache/semantic-cache.js';
import { MANIFEST } from '../../content/queries.js';
import { type Fetched, measureBytes } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Store, StoredEntry } from '../../store/store.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { Explanation, Reason } from '../reports.js';
import { ASKED, type EntryMetadata, metadataOf } from './entry-metadata.js';
import { EvictionLog } from './eviction-log.js';
import type { ComposedAnswer } from './parts.js';

const STORED: Reason = { kind: 'stored', text: 'it was in the cache when the agent last stopped' };
/** An explanation of the whole cache weighs no more entries than this. */
const MAX_WEIGHED = 2000;

/** Whether the query asks for a manifest. Only `hold` makes entries for those. */
export function isFileQuery(query: Query): boolean {
  return query.predicate === MANIFEST;
}

/** All versions of a file share one pin. */
function pinKeyOf(query: Query): string {
  return isFileQuery(query) ? (query.subject ?? '') : query.key;
}

export interface PersistentCacheHooks {
  departed(entry: Entry, why: Departure): void;
  /** What the cache holds, or what of it is private, has changed. */
  changed(): void;
}

/** The agent's cache, kept in step with its store, and with a record of why each entry is there. */
export class PersistentCache {
  readonly cache: SemanticCache;
  private readonly evictions: EvictionLog;
  /** The ranks of what is pinned, or will be when it comes, by `pinKeyOf`. */
  private ranks = new Map<string, number>();
  private readonly fileEntries = new Set<string>();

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
    const entry = this.cache.put(fetched, now, references, { rank: this.rankOf(query), forced: false });
    if (!entry) return undefined;
    entry.metadata = metadata;
    if (wasPrivate) this.markPrivate(entry);
    this.save(entry);
    return entry;
  }

  /**
   * Takes room for a file or folder, at the weight that `answer.sizeBytes` gives, and says whether it got any. The
   * entry is not stored, since files keep their own records. It never expires, since files open at any age.
   */
  hold(fetched: Fetched, now: number, metadata: EntryMetadata): boolean {
    const { answer, freshUntil, latencyMs } = fetched;
    const rank = this.rankOf(answer.query);
    if (!this.cache.fits(answer, rank)) return false;
    const manifest = { answer: { ...answer, sizeBytes: measureBytes(answer.quads) }, freshUntil };
    const weighed: ComposedAnswer = { ...answer, parts: answer.signature ? [manifest] : [] };
    const old = this.cache.withKey(answer.query.key);
    const { kind } = metadata.reason;
    const references = !old && (kind === 'asked' || kind === 'stored') ? 1 : 0;
    const claim = { rank, forced: kind === 'asked' || kind === 'needs' || kind === 'stored' };
    const entry = this.cache.put(
      { answer: weighed, freshUntil: Infinity, latencyMs },
      now,
      references,
      claim,
    );
    if (!entry) return false;
    metadata.private ||= old !== undefined && metadataOf(old)?.private === true;
    entry.metadata = metadata;
    this.fileEntries.add(entry.key);
    this.hooks.changed();
    return true;
  }

  /** Gives back the room that `hold` took. */
  release(query: Query, now: number): void {
    const entry = this.cache.withKey(query.key);
    if (entry && this.fileEntries.has(entry.key)) this.cache.drop(entry, 'invalidated', now);
  }

  /** Drops every answer that may hold what the query asks for, and counts them. Files stay. */
  invalidate(query: Query, now: number, spared?: Entry): number {
    const entries = [...this.cache.overlapping(query)].filter(
      (entry) => entry !== spared && !isFileQuery(entry.answer.query),
    );
    for (const entry of entries) this.cache.drop(entry, 'invalidated', now);
    return entries.length;
  }

  /** Pins the entries of these queries, now or when they come, and no others. Lower ranks give way last. */
  setPins(pins: Iterable<readonly [query: Query, rank: number]>, now: number): void {
    this.ranks = new Map();
    for (const [query, rank] of pins) this.ranks.set(pinKeyOf(query), Math.min(rank, this.rankOf(query)));
    const named = [...this.ranks.keys(), ...this.fileEntries].flatMap((key) => this.cache.withKey(key) ?? []);
    for (const entry of [...this.cache.pinned(), ...named])
      this.cache.pin(entry, this.rankOf(entry.answer.query), now);
  }

  /** Adds one pin, until the next `setPins`. */
  addPin(query: Query, rank: number, now: number): void {
    this.ranks.set(pinKeyOf(query), Math.min(rank, this.rankOf(query)));
    const entry = this.cache.withKey(query.key);
    if (entry) this.cache.pin(entry, this.rankOf(query), now);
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

  private rankOf(query: Query): number {
    return this.ranks.size === 0 ? UNPINNED : (this.ranks.get(pinKeyOf(query)) ?? UNPINNED);
  }

  private save(entry: Entry): void {
    const { answer, freshUntil, latencyMs, references } = entry;
    if (!isFileQuery(answer.query))
      this.store?.putEntry({ answer, freshUntil, latencyMs, references, private: !this.isShareable(entry) });
    this.hooks.changed();
  }

  private leaving(entry: Entry, why: Departure, now: number): void {
    this.evictions.record(entry, why, now);
    if (!this.fileEntries.delete(entry.key)) this.store?.deleteEntry(entry.key);
    this.hooks.departed(entry, why);
    this.hooks.changed();
  }
}
