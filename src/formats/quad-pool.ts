import type { Quad, Term } from '../model/terms.js';

/** Throws a `LimitError` unless the memory that is in use leaves room for this many bytes more. */
export type CheckMemory = (moreBytes: number) => void;

/** Terms repeat mostly near each other, so the pool forgets them when it has this many. */
const MAX_POOLED_TERMS = 50_000;
/** What is yet to be spent on a quad, as its lists grow, and on a new term, once it is indexed. */
const LATER_BYTES = { quad: 24, term: 70 };
/** A check is due when about this much has been taken since the last. */
const CHECK_EVERY_BYTES = 1_000_000;
const QUAD_BYTES = 100;

/** Makes the quads of one file so that they take little memory, and stops the file before it fills the heap. */
export class QuadPool {
  private readonly terms = new Map<Term, Term>();
  private laterBytes = 0;
  private uncheckedBytes = 0;

  constructor(private readonly checkMemory: CheckMemory | undefined) {}

  quad(subject: Term, predicate: Term, object: Term, graph?: Term): Quad {
    this.laterBytes += LATER_BYTES.quad;
    this.uncheckedBytes += QUAD_BYTES;
    if (this.uncheckedBytes >= CHECK_EVERY_BYTES) {
      this.uncheckedBytes = 0;
      this.checkMemory?.(this.laterBytes);
    }
    return graph === undefined
      ? [this.term(subject), this.term(predicate), this.term(object)]
      : [this.term(subject), this.term(predicate), this.term(object), this.term(graph)];
  }

  private term(text: Term): Term {
    const pooled = this.terms.get(text);
    if (pooled !== undefined) return pooled;
    if (this.terms.size >= MAX_POOLED_TERMS) this.terms.clear();
    // A parser's strings are slices and chains, which keep the whole file in memory. `join` makes a plain copy.
    const copy = [text.slice(0, 1), text.slice(1)].join('');
    this.terms.set(copy, copy);
    this.laterBytes += LATER_BYTES.term;
    this.uncheckedBytes += copy.length;
    return copy;
  }
}
