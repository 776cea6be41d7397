import type { Entry } from '../../cache/entry.js';
import type { Policy } from '../../cache/policy.js';
import type { DepartureListener } from '../../cache/semantic-cache.js';
import { type Departure, SemanticCache } from '../../cache/semantic-cache.js';
import { isFileQuery } from '../../files/content/queries.js';
import type { Held } from '../../model/answer.js';
import type { Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { ASKED, type Reason } from '../../model/reason.js';
import type { Store, Stored } from '../../store/store.js';
import type { Interests } from '../context/interests.js';
import { type EntryMetadata, metadataOf } from './entry-metadata.js';
import { compose, isComposed, originOf, partsOf } from './origins/parts.js';
import { PinTable } from './pin-table.js';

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

  constructor(
    capacityBytes: number,
    policy: Policy,
    private readonly store: Store | undefined,
    private readonly network: Network,
    private readonly interests: Interests,
    private readonly listener: { readonly departed: DepartureListener; changed(): void },
  ) {
    this.cache = new SemanticCache(capacityBytes, policy, (entry, why, now) => this.leaving(entry, why, now));
    this.pins = new PinTable(this.cache);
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
    if (entry.pinned) this.pins.add(answer.query, claim.rank, now);
    entry.metadata = metadata;
    entry.wholeInEpoch = 0;
    if (wasPrivate) this.markPrivate(entry);
    this.save(entry);
    return entry;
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
    const { network } = this;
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
    return metadataOf(entry)?.private !== true && !this.interests.isPrivate(entry.answer.query);
  }

  private compose(query: Query, parts: readonly Held[], now: number, lacking?: readonly string[]): Held {
    for (const part of parts) if (this.origins.size < MAX_ORIGINS) this.origins.add(originOf(part));
    return compose(query, parts, now, this.network, lacking);
  }

  private save(entry: Entry): void {
    const { answer, freshUntil, latencyMs, references } = entry;
    if (this.store && !isFileQuery(answer.query)) {
      const held = isComposed(answer)
        ? { query: answer.query, parts: answer.parts, lacking: answer.lacking }
        : { answer, freshUntil };
      this.store.putEntry({ ...held, latencyMs, references, private: !this.isShareable(entry) });
    }
    this.listener.changed();
  }

  private leaving(entry: Entry, why: Departure, now: number): void {
    if (!isFileQuery(entry.answer.query)) this.store?.deleteEntry(entry.key);
    this.listener.departed(entry, why, now);
    this.listener.changed();
  }
}
