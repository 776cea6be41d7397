import { UNPINNED } from '../../cache/pins.js';
import type { SemanticCache } from '../../cache/semantic-cache.js';
import { MANIFEST } from '../../content/queries.js';
import type { Query } from '../../model/query.js';

/** Whether the query asks for a manifest. Only `PersistentCache.hold` makes entries for those. */
export function isFileQuery(query: Query): boolean {
  return query.predicate === MANIFEST;
}

/** All versions of a file share one pin. */
function pinKeyOf(query: Query): string {
  return isFileQuery(query) ? (query.subject ?? '') : query.key;
}

/** Which queries have their entries pinned, now or when they come. Lower ranks give way last. */
export class PinTable {
  private ranks = new Map<string, number>();

  constructor(
    private readonly cache: SemanticCache,
    /** The keys of the entries that stand for files. */
    private readonly fileKeys: ReadonlySet<string>,
  ) {}

  rankOf(query: Query): number {
    return this.ranks.size === 0 ? UNPINNED : (this.ranks.get(pinKeyOf(query)) ?? UNPINNED);
  }

  /** Pins these and no others. */
  replace(pins: Iterable<readonly [query: Query, rank: number]>, now: number): void {
    const { cache } = this;
    this.ranks = new Map();
    for (const [query, rank] of pins) this.note(query, rank);
    const named = [...this.ranks.keys(), ...this.fileKeys].flatMap((key) => cache.withKey(key) ?? []);
    for (const entry of [...cache.pinned(), ...named]) cache.pin(entry, this.rankOf(entry.answer.query), now);
  }

  /** Adds one, until the next `replace`. */
  add(query: Query, rank: number, now: number): void {
    this.note(query, rank);
    const entry = this.cache.withKey(query.key);
    if (entry) this.cache.pin(entry, this.rankOf(query), now);
  }

  private note(query: Query, rank: number): void {
    this.ranks.set(pinKeyOf(query), Math.min(rank, this.rankOf(query)));
  }
}
