import { KiB, LIMITS } from '../../../model/limits.js';
import { Query } from '../../../model/query.js';
import { isLiteral, type Term } from '../../../model/terms.js';
import { type Domain, hasOneSpelling } from './domain.js';

/** What a request costs beside its answer: its frames, and the signature. */
const REQUEST_BYTES = 256;
/** This few requests are simply made, with no look at whether one wider request would be smaller. */
const FEW_REQUESTS = 8;
/** Up to this size a pattern is fetched with its number or date left open, so that every spelling of it is found. */
const ANY_SPELLING_BYTES = 256 * KiB;
/** In one run of a query. Beyond it, patterns are fetched whole. */
const MAX_REQUESTS = 10_000;

/** What is known of a triple pattern's subject, predicate and object: undefined where it may be anything. */
export type Constraints = readonly [Domain | undefined, Domain | undefined, Domain | undefined];

/** One way to fetch all that a triple pattern could match. */
export interface Access {
  readonly queries: readonly Query[];
  /** About what it costs to ask, before any answer. */
  readonly requestBytes: number;
  /** If its answers are larger, the next way is cheaper. */
  readonly worthBytes: number;
}

/**
 * The ways to fetch a pattern, in the order to try them: with one request that leaves open whatever has several
 * values, or with a request for each value of one position, which is a bind join.
 */
export function accessesFor(constraints: Constraints, requestsMade: number): Access[] {
  const candidates = constraints.map((domain, position) =>
    askable(domain, position, MAX_REQUESTS - requestsMade),
  );
  const fixed = candidates.map((terms) =>
    terms?.length === 1 && terms.every(hasOneSpelling) ? (terms[0] as Term) : null,
  );
  const queryWith = (position?: number, term: Term | null = null): Query => {
    const [subject = null, predicate = null, object = null] =
      position === undefined ? fixed : fixed.with(position, term);
    return new Query(subject, predicate, object);
  };
  const bound = candidates
    .flatMap((terms, position) => {
      if (!terms || fixed[position] !== null) return [];
      const requestBytes = terms.length * REQUEST_BYTES;
      const isExact = terms.every(hasOneSpelling);
      const savingBytes = isExact
        ? terms.length > FEW_REQUESTS
          ? requestBytes
          : 0
        : Math.max(requestBytes, ANY_SPELLING_BYTES);
      const queries = terms.map((term) => queryWith(position, term));
      return [{ queries, requestBytes, worthBytes: Infinity, savingBytes }];
    })
    .sort((a, b) => a.savingBytes - b.savingBytes || a.requestBytes - b.requestBytes);
  const whole = { queries: [queryWith()], requestBytes: 0, worthBytes: bound[0]?.savingBytes ?? Infinity };
  return [whole, ...bound];
}

/** The values to ask for at one position, or undefined if they cannot all be named in a request. */
function askable(domain: Domain | undefined, position: number, maxRequests: number): Term[] | undefined {
  if (!domain || domain.size > Math.max(1, maxRequests)) return undefined;
  const isObject = position === 2;
  const terms = [...domain.terms].filter((term) => isObject || !isLiteral(term));
  // A blank node has no name outside its file.
  return terms.some((term) => term.startsWith('_:') || term.length > LIMITS.termCharacters)
    ? undefined
    : terms;
}
