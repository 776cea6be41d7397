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

/** Chains the quads that have one term in a position. A list for each term would take several times the memory. */
interface Index {
  readonly first: ReadonlyMap<Term, number>;
  /** For each quad the next one in its chain, or -1. */
  readonly next: Int32Array;
}

/** Answers triple patterns from quads in memory, in the order that they were given. */
export class RdfProvider implements Provider {
  private readonly offered: ReadonlySet<string>;
  private readonly indexes: (Index | undefined)[] = [];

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
    if (query.subject !== null && !this.index(0).first.has(toNfc(query.subject))) return undefined;
    return { quads: this.candidates(query).filter((quad) => query.matches(quad)), ttlMs: this.options.ttlMs };
  }

  private candidates({ subject, predicate, object }: Query): readonly Quad[] {
    if (subject !== null) return this.quadsWith(0, subject);
    if (object !== null) return this.quadsWith(2, object);
    return predicate === null ? this.quads : this.quadsWith(1, predicate);
  }

  private quadsWith(position: Position, term: Term): Quad[] {
    const { first, next } = this.index(position);
    const found: Quad[] = [];
    for (let at = first.get(toNfc(term)) ?? -1; at >= 0; at = next[at] as number)
      found.push(this.quads[at] as Quad);
    return found;
  }

  /** It is built at first use, since most files are only ever asked by subject. */
  private index(position: Position): Index {
    const built = this.indexes[position];
    if (built) return built;
    const index = { first: new Map<Term, number>(), next: new Int32Array(this.quads.length) };
    for (let at = this.quads.length - 1; at >= 0; at--) {
      const term = toNfc((this.quads[at] as Quad)[position]);
      index.next[at] = index.first.get(term) ?? -1;
      index.first.set(term, at);
    }
    this.indexes[position] = index;
    return index;
  }
}
