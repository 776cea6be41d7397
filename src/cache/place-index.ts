import RBush, { type BBox } from 'rbush';
import { boxesAround } from '../geo/boxes.js';
import { narrowPlace, reachOf } from '../geo/place-containment.js';
import { scopeCentre } from '../geo/scope-geometry.js';
import type { Answer } from '../model/answer.js';
import type { Point } from '../model/place.js';
import type { Query } from '../model/query.js';
import type { Entry } from './entry.js';

interface Item extends BBox {
  readonly entry: Entry;
}

interface PatternTree {
  readonly patternKey: string;
  readonly tree: RBush<Item>;
  entries: number;
}

/** Finds the cached answers whose area holds a point: one R-tree for each pattern. */
export class PlaceIndex {
  private readonly byPattern = new Map<string, PatternTree>();
  private readonly indexed = new Map<
    Entry,
    { readonly pattern: PatternTree; readonly items: readonly Item[] }
  >();

  /** Ignores an entry that is not about a point; only an equal key finds that. */
  add(entry: Entry): void {
    this.remove(entry);
    const reach = reachOf(entry.answer);
    if (!reach) return;
    const { patternKey } = entry.answer.query;
    const pattern = this.byPattern.get(patternKey) ?? { patternKey, tree: new RBush<Item>(), entries: 0 };
    this.byPattern.set(patternKey, pattern);
    const items = boxesAround(reach).map(({ minX, minY, maxX, maxY }) => ({ minX, minY, maxX, maxY, entry }));
    for (const item of items) pattern.tree.insert(item);
    pattern.entries++;
    this.indexed.set(entry, { pattern, items });
  }

  remove(entry: Entry): void {
    const indexed = this.indexed.get(entry);
    if (!indexed) return;
    this.indexed.delete(entry);
    for (const item of indexed.items) indexed.pattern.tree.remove(item);
    if (--indexed.pattern.entries === 0) this.byPattern.delete(indexed.pattern.patternKey);
  }

  /** An entry that is fresh after `freshAt` and settles the query. */
  find(query: Query, freshAt: number): Entry | undefined {
    if (!query.place || query.place.kind === 'in') return undefined;
    for (const { entry } of this.around(query, query.place.at)) {
      if (entry.freshUntil > freshAt && narrowPlace(entry.answer, query)) return entry;
    }
    return undefined;
  }

  /** Every entry that settles the query, fresh or not. */
  findAll(query: Query): Entry[] {
    if (!query.place || query.place.kind === 'in') return [];
    const near = new Set(this.around(query, query.place.at).map(({ entry }) => entry));
    return [...near].filter((entry) => narrowPlace(entry.answer, query));
  }

  /**
   * An entry that gives the same value for the same cell. A sent scope is smaller than its cell, so a miss in
   * the gap fetches a value that the cache already holds; keeping both would only waste room.
   */
  twinOf(answer: Answer): Entry | undefined {
    const { query, scope } = answer;
    if (!scope || query.place?.kind !== 'nearest') return undefined;
    const { k, by } = query.place;
    // By road each order of the same places has a cell of its own; by line they share one.
    const placesIn = ({ quads }: Answer): string => {
      const ids = [...new Set(quads.map(([subject]) => subject))];
      return (by === 'road' ? ids : ids.sort()).join(' ');
    };
    const value = placesIn(answer);
    return this.around(query, scopeCentre(scope)).find(({ entry }) => {
      const asked = entry.answer.query.place;
      return (
        asked?.kind === 'nearest' && asked.k === k && asked.by === by && placesIn(entry.answer) === value
      );
    })?.entry;
  }

  private around({ patternKey }: Query, { lat, lon }: Point): readonly Item[] {
    return this.byPattern.get(patternKey)?.tree.search({ minX: lon, minY: lat, maxX: lon, maxY: lat }) ?? [];
  }
}
