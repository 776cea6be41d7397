import type { Entry } from '../../cache/entry.js';
import { type Departure, SemanticCache } from '../../cache/semantic-cache.js';
import { type Fetched, type Held, measureBytes } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Store, Stored } from '../../store/store.js';
import type { AgentCore } from '../core.js';
import type { Reason } from '../reports.js';
import { ASKED, type EntryMetadata, metadataOf } from './entry-metadata.js';
import { type ComposedAnswer, compose, isComposed, originOf, partsOf } from './origins/parts.js';
import { isFileQuery, PinTable } from './pin-table.js';

const STORED: Reason = { kind: 'stored', text: 'it was in the cache when the agent last stopped' };
const MAX_ORIGINS = 256;

/** How an answer came to be offered to the cache. */
export interface Admission {
  readonly latencyMs: number;
  /** How many explicit queries waited for it. */
  readonly references: number;
  readonly metadata: EntryMetadata | undefined;
  /** See `ComposedAnswer.lacking`. */
  readonly lacking?: readonly string[];
}

/** The agent's cache, kept in step with its store, and with a record of why each entry is there. */
export class PersistentCache {
  readonly cache: SemanticCache;
  readonly pins: PinTable;
  /** The origins of all that it has ever held, until there are too many to list. */
  private readonly origins = new Set<string>();
  private readonly store: Store | undefined;
  private readonly fileKeys = new Set<string>();

  constructor(private readonly core: AgentCore) {
    this.store = core.options.store;
    this.cache = new SemanticCache(core.options.cacheBytes, core.policy, (entry, why, now) =>
      this.leaving(entry, why, now),
    );
    this.pins = new PinTable(this.cache, this.fileKeys);
  }

  get hasSeveralOrigins(): boolean {
    return this.origins.size > 1;
  }

  /** False only if nothing that it holds is from an origin that passes the test. It spares a scan of the cache. */
  mayHoldFrom(test: (origin: string) => boolean): boolean {
    return this.origins.size === MAX_ORIGINS || [...this.origins].some(test);
  }

  /** Makes one entry of the parts, in place of any that it has for the query. */
  admit(query: Query, parts: readonly Held[], admission: Admission, now: number): Entry | undefined {
    const { answer, freshUntil } = this.compose(query, parts, now, admission.lacking);
    const replaced = this.cache.replacedBy(answer);
    const wasPrivate = replaced !== undefined && metadataOf(replaced)?.private === true;
    if (replaced && replaced.key !== answer.query.key) this.store?.deleteEntry(replaced.key);
    const { latencyMs, references, metadata } = admission;
    // One origin's answer may be for a wider query, and a scoped one may replace a twin that is pinned.
    const keys = replaced ? [query, answer.query, replaced.answer.query] : [query, answer.query];
    const claim = { rank: Math.min(...keys.map((each) => this.pins.rankOf(each))), forced: false };
    const entry = this.cache.put({ answer, freshUntil, latencyMs }, now, references, claim);
    if (!entry) return undefined;
    entry.metadata = metadata;
    entry.wholeInEpoch = 0;
    if (wasPrivate) this.markPrivate(entry);
    this.save(entry);
    return entry;
  }

  /**
   * Takes room for a file or folder, at the weight that `answer.sizeBytes` gives, and says whether it got any. The
   * entry is not stored, since files keep their own records. It never expires, since files open at any age.
   */
  hold({ answer, freshUntil, latencyMs }: Fetched, metadata: EntryMetadata, now: number): boolean {
    const rank = this.pins.rankOf(answer.query);
    if (!this.cache.fits(answer, rank)) return false;
    const manifest = { answer: { ...answer, sizeBytes: measureBytes(answer.quads) }, freshUntil };
    const parts = answer.signature ? [manifest] : [];
    const weighed: ComposedAnswer = { ...answer, parts, lacking: [], origins: [answer.provider], wasOwn: [] };
    const old = this.cache.withKey(answer.query.key);
    const { kind } = metadata.reason;
    const references = !old && (kind === 'asked' || kind === 'stored') ? 1 : 0;
    const claim = { rank, forced: kind === 'asked' || kind === 'needs' || kind === 'stored' };
    const held = { answer: weighed, freshUntil: Infinity, latencyMs };
    const entry = this.cache.put(held, now, references, claim);
    if (!entry) return false;
    metadata.private ||= old !== undefined && metadataOf(old)?.private === true;
    entry.metadata = metadata;
    this.fileKeys.add(entry.key);
    this.core.cacheChanged();
    return true;
  }

  /** Gives back the room that `hold` took. */
  release(query: Query, now: number): void {
    const entry = this.cache.withKey(query.key);
    if (entry && this.fileKeys.has(entry.key)) this.cache.drop(entry, 'invalidated', now);
  }

  /** Drops every answer that may hold what the query asks for, and counts them. Files stay. */
  invalidate(query: Query, now: number, spared?: Entry): number {
    const entries = [...this.cache.overlapping(query)].filter(
      (entry) => entry !== spared && !isFileQuery(entry.answer.query),
    );
    for (const entry of entries) this.cache.drop(entry, 'invalidated', now);
    return entries.length;
  }

  /** Takes back what the store held from trusted origins. Expired entries serve callers who accept stale data. */
  restore(entries: Stored['entries'], now: number): void {
    const { network } = this.core;
    for (const stored of entries) {
      const {
        query,
        parts: all,
        lacking,
      } = 'parts' in stored ? stored : { query: stored.answer.query, parts: partsOf(stored), lacking: [] };
      const parts = all.filter((part) => originOf(part) === network.id || network.trusts(originOf(part)));
      if (parts.length < all.length) this.store?.deleteEntry(query.key);
      if (parts.length === 0 && all.length > 0) continue;
      const { answer, freshUntil } = this.compose(query, parts, now, lacking);
      const held = { answer, freshUntil, latencyMs: stored.latencyMs };
      const entry = this.cache.put(held, Math.min(now, freshUntil - 1), Math.max(1, stored.references));
      if (!entry) continue;
      const metadata: EntryMetadata = { reason: STORED, private: stored.private, unusedIn: undefined };
      entry.metadata = metadata;
      if (parts.length < all.length) this.save(entry);
    }
  }

  shiftExpiry(byMs: number): void {
    const shifted = ({ answer, freshUntil }: Held): Held => ({ answer, freshUntil: freshUntil + byMs });
    for (const entry of this.cache.values()) {
      if (partsOf(entry).every(({ freshUntil }) => freshUntil === Infinity)) continue;
      const { answer, freshUntil } = shifted(entry);
      const renewed = isComposed(answer) ? { ...answer, parts: answer.parts.map(shifted) } : answer;
      this.cache.renew(entry, { answer: renewed, freshUntil });
      this.save(entry);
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
    return metadataOf(entry)?.private !== true && !this.core.context.interests.isPrivate(entry.answer.query);
  }

  private compose(query: Query, parts: readonly Held[], now: number, lacking?: readonly string[]): Held {
    for (const part of parts) if (this.origins.size < MAX_ORIGINS) this.origins.add(originOf(part));
    return compose(query, parts, now, this.core.network, lacking);
  }

  private save(entry: Entry): void {
    const { answer, freshUntil, latencyMs, references } = entry;
    if (this.store && !isFileQuery(answer.query)) {
      const held = isComposed(answer)
        ? { query: answer.query, parts: answer.parts, lacking: answer.lacking }
        : { answer, freshUntil };
      this.store.putEntry({ ...held, latencyMs, references, private: !this.isShareable(entry) });
    }
    this.core.cacheChanged();
  }

  private leaving(entry: Entry, why: Departure, now: number): void {
    if (!this.fileKeys.delete(entry.key)) this.store?.deleteEntry(entry.key);
    for (const part of this.core.parts) part.departed?.(entry, why, now);
    if (why === 'evicted') {
      this.core.stats.evictions++;
      this.core.events.emit('evict', { query: entry.answer.query });
    }
    this.core.cacheChanged();
  }
}
