import type { Lookup } from '../../../agent/query/lookup.js';
import { KiB, MiB } from '../../../model/limits.js';
import type { Quad } from '../../../model/terms.js';
import { SPARQL_LIMITS } from '../limits.js';
import { type Access, accessesFor, type Constraints } from './access.js';
import { type Lookups, tooMuchData } from './lookups.js';

/**
 * Providers give no statistics, but they refuse an answer over a given size before sending it. So all the patterns
 * that are left are tried at one size before any is tried at the next, and the most selective is fetched first.
 */
const SIZE_STEPS_BYTES = [32 * KiB, 256 * KiB, 4 * MiB, SPARQL_LIMITS.gatheredBytes];

export interface PatternMatches {
  /** Which of the patterns it was. */
  readonly index: number;
  readonly matches: Quad[];
}

export function matching(quads: readonly Quad[], [subjects, predicates, objects]: Constraints): Quad[] {
  return quads.filter(
    (quad) =>
      (subjects?.has(quad[0]) ?? true) &&
      (predicates?.has(quad[1]) ?? true) &&
      (objects?.has(quad[2]) ?? true),
  );
}

/** Chooses which triple pattern to fetch next, and how. */
export class TripleFetcher {
  constructor(private readonly lookups: Lookups) {}

  /**
   * Fetches a pattern that is cached or small, if there is one. Cached ways come first, which is also what lets a
   * query run again offline: each step finds what the first run fetched.
   */
  async cheap(patterns: readonly Constraints[]): Promise<PatternMatches | undefined> {
    for (const { index, accesses } of this.mostSelectiveFirst(patterns)) {
      for (const access of accesses) {
        const found = (await this.lookups.areCached(access.queries))
          ? await this.lookups.ask(access.queries, SPARQL_LIMITS.gatheredBytes)
          : undefined;
        if (found) return this.take(patterns, index, access, found);
      }
    }
    return this.within(patterns, SIZE_STEPS_BYTES[0] as number, false);
  }

  /** Fetches the smallest pattern. If nobody can be asked for any, it takes what there is of one. */
  async smallest(patterns: readonly Constraints[]): Promise<PatternMatches> {
    for (const takesUnknown of [false, true]) {
      for (const maxBytes of SIZE_STEPS_BYTES) {
        const fetched = await this.within(patterns, maxBytes, takesUnknown);
        if (fetched) return fetched;
      }
    }
    throw tooMuchData();
  }

  async matchesOf(pattern: Constraints): Promise<Quad[]> {
    return ((await this.cheap([pattern])) ?? (await this.smallest([pattern]))).matches;
  }

  private async within(
    patterns: readonly Constraints[],
    maxBytes: number,
    takesUnknown: boolean,
  ): Promise<PatternMatches | undefined> {
    for (const { index, accesses } of this.mostSelectiveFirst(patterns)) {
      for (const [rank, access] of accesses.entries()) {
        if (access.requestBytes > maxBytes || access.worthBytes === 0) continue;
        const found = await this.lookups.ask(access.queries, Math.min(maxBytes, access.worthBytes));
        if (found && (takesUnknown || found.length === 0 || found.some(({ known }) => known))) {
          return this.take(patterns, index, access, found);
        }
        // The whole pattern may yet be the cheapest way, at a larger size.
        if (rank === 0 && access.worthBytes > maxBytes) break;
      }
    }
    return undefined;
  }

  /** A known subject usually leaves the fewest matches, and a known predicate the most. */
  private mostSelectiveFirst(patterns: readonly Constraints[]): { index: number; accesses: Access[] }[] {
    const rankOf = ([subjects, predicates, objects]: Constraints): number =>
      Math.min(
        subjects?.size ?? Infinity,
        (objects?.size ?? Infinity) + 0.5,
        Number.MAX_SAFE_INTEGER - (predicates ? 1 : 0),
      );
    return patterns
      .map((pattern, index) => ({
        index,
        rank: rankOf(pattern),
        accesses: accessesFor(pattern, this.lookups.count),
      }))
      .sort((a, b) => a.rank - b.rank);
  }

  private take(
    patterns: readonly Constraints[],
    index: number,
    { queries }: Access,
    found: readonly Lookup[],
  ): PatternMatches {
    for (const [at, query] of queries.entries()) this.lookups.use(query, found[at] as Lookup);
    return { index, matches: found.flatMap(({ quads }) => matching(quads, patterns[index] as Constraints)) };
  }
}
