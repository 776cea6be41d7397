import { type Extent, subjectsOf } from '../model/extent.js';
import type { Provided, Provider } from '../model/provider.js';
import type { Query } from '../model/query.js';
import type { Prefixes, Quad, Term } from '../model/terms.js';
import { offers, topicsOfQuads } from '../model/topics.js';
import { toNfc } from '../util/text.js';

export interface RdfProviderOptions {
  readonly ttlMs: number;
  readonly prefixes?: Prefixes | undefined;
}

type Position = 0 | 1 | 2;

/** Answers triple patterns from quads in memory, in the order that they were given. */
export class RdfProvider implements Provider {
  private readonly offered: ReadonlySet<string>;
  private readonly indexes: (Map<Term, Quad[]> | undefined)[] = [];

  constructor(
    private readonly quads: readonly Quad[],
    private readonly options: RdfProviderOptions,
  ) {
    this.offered = topicsOfQuads(quads);
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  extent(): Extent {
    return { areas: [], subjects: subjectsOf(this.quads, ([subject]) => subject) };
  }

  prefixes(): Prefixes {
    return this.options.prefixes ?? {};
  }

  answer(query: Query): Provided | undefined {
    if (query.place !== null || !offers(this.offered, query)) return undefined;
    // Providers may share a namespace: an empty answer about another's subject would hide the real one.
    if (query.subject !== null && !this.index(0).has(toNfc(query.subject))) return undefined;
    return { quads: this.candidates(query).filter((quad) => query.matches(quad)), ttlMs: this.options.ttlMs };
  }

  private candidates({ subject, predicate, object }: Query): readonly Quad[] {
    if (subject !== null) return this.index(0).get(toNfc(subject)) ?? [];
    if (object !== null) return this.index(2).get(toNfc(object)) ?? [];
    return predicate === null ? this.quads : (this.index(1).get(toNfc(predicate)) ?? []);
  }

  /** Built at first use: most files are only ever asked by subject. */
  private index(position: Position): Map<Term, Quad[]> {
    const built = this.indexes[position];
    if (built) return built;
    const index = new Map<Term, Quad[]>();
    for (const quad of this.quads) {
      const term = toNfc(quad[position]);
      const bucket = index.get(term);
      if (bucket) bucket.push(quad);
      else index.set(term, [quad]);
    }
    this.indexes[position] = index;
    return index;
  }
}
