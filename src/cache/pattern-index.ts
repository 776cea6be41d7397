import { patternKeyOf, type Query } from '../model/query.js';
import type { Entry } from './entry.js';
import type { EntryTable } from './entry-table.js';

// A pattern's shape has a bit for each open term. One shape is wider than another if it has all of its bits.
const OPEN_SUBJECT = 4;
const OPEN_PREDICATE = 2;
const OPEN_OBJECT = 1;
const SHAPES = 8;

function shapeOf({ subject, predicate, object }: Query): number {
  return (
    (subject === null ? OPEN_SUBJECT : 0) |
    (predicate === null ? OPEN_PREDICATE : 0) |
    (object === null ? OPEN_OBJECT : 0)
  );
}

/** Finds the entries with no place part whose pattern is wider than a query's. */
export class PatternIndex {
  /** How many entries have each shape, so that a miss looks only for shapes that exist. */
  private readonly counts = new Int32Array(SHAPES);

  constructor(private readonly entries: EntryTable) {}

  add(query: Query): void {
    (this.counts[shapeOf(query)] as number)++;
  }

  remove(query: Query): void {
    (this.counts[shapeOf(query)] as number)--;
  }

  /** The first wider entry that is accepted. */
  findWider(query: Query, accept: (entry: Entry) => boolean): Entry | undefined {
    const own = shapeOf(query);
    // Counts up through the shapes that have all the bits of its own.
    for (let shape = (own + 1) | own; shape < SHAPES; shape = (shape + 1) | own) {
      if (this.counts[shape] === 0) continue;
      const entry = this.entries.get(
        patternKeyOf(
          shape & OPEN_SUBJECT ? null : query.subject,
          shape & OPEN_PREDICATE ? null : query.predicate,
          shape & OPEN_OBJECT ? null : query.object,
        ),
      );
      if (entry && accept(entry)) return entry;
    }
    return undefined;
  }

  mayHaveNarrower(query: Query): boolean {
    const own = shapeOf(query);
    return this.counts.some((count, shape) => count > 0 && shape !== own && (shape | own) === own);
  }
}
