import type { Quad } from '../../../model/terms.js';
import {
  type GroupPlan,
  isVariable,
  type Join,
  type PathPattern,
  type PatternTerm,
  type QueryPlan,
  type TriplePattern,
} from '../planning/plan.js';
import type { Constraints } from './access.js';
import { Domain, type Domains, only, unionOf } from './domain.js';
import type { Lookups } from './lookups.js';
import { PathWalker } from './paths.js';
import { matching, TripleFetcher } from './triple-fetcher.js';

const POSITIONS = [0, 1, 2] as const;

/** The triples found so far for each of a group's patterns. */
type Matches = Map<TriplePattern, Quad[]>;

/**
 * Gathers enough triples for the engine to give the result that it would give on all the data. It evaluates nothing.
 * It keeps, for each variable, the values that it may still take, and asks only for triples with those: a semi-join
 * reduction (Bernstein and Chiu, 1981). Too many triples never change a result, so every doubt widens a request.
 */
export class Gatherer {
  private readonly quads = new Set<Quad>();
  private readonly fetcher: TripleFetcher;

  constructor(private readonly lookups: Lookups) {
    this.fetcher = new TripleFetcher(lookups);
  }

  async gather({ where, described }: QueryPlan): Promise<ReadonlySet<Quad>> {
    const domains = await this.group(where, new Map());
    for (const slot of described) {
      if (isVariable(slot) && !domains) continue;
      // A description goes on through blank nodes.
      const seen = new Set<string>();
      for (let subjects = domainOf(slot, domains ?? new Map()); subjects?.size !== 0; ) {
        const objects = (await this.keep([subjects, undefined, undefined])).map((quad) => quad[2]);
        if (!subjects) break;
        subjects = new Domain(
          objects.filter((term) => term.startsWith('_:') && !seen.has(term) && seen.add(term)),
        );
      }
    }
    return this.quads;
  }

  /**
   * Gathers for those solutions of the group that agree with `outer`. Returns the values that they leave to each
   * variable, or undefined if there can be no such solution.
   */
  private async group(group: GroupPlan, outer: Domains): Promise<Domains | undefined> {
    const domains = new Map(outer);
    for (const [variable, terms] of group.values)
      if (!narrow(domains, variable, new Domain(terms))) return undefined;
    const triples = [...group.triples];
    const joins = [...group.joins];
    const matches: Matches = new Map();
    while (triples.length > 0 || joins.length > 0) {
      const patterns = triples.map((triple) => constraintsOf(triple, domains));
      const anchored = joins.findIndex((join) => isAnchored(join, domains));
      let fetched = await this.fetcher.cheap(patterns);
      if (!fetched && anchored < 0 && triples.length > 0) fetched = await this.fetcher.smallest(patterns);
      if (fetched) matches.set(triples.splice(fetched.index, 1)[0] as TriplePattern, fetched.matches);
      else {
        const joined = await this.join(joins.splice(Math.max(0, anchored), 1)[0] as Join, domains, matches);
        if (!joined || ![...joined].every(([variable, domain]) => narrow(domains, variable, domain)))
          return undefined;
      }
      if (!(await this.reduce(matches, domains))) return undefined;
    }
    for (const quads of matches.values()) for (const quad of quads) this.quads.add(quad);
    for (const dependent of group.dependents)
      await this.group(dependent.group, only(domains, dependent.bound));
    return domains;
  }

  /** Drops the triples and values that join with nothing, until none is left to drop. False if a pattern is empty. */
  private async reduce(matches: Matches, domains: Map<PatternTerm, Domain>): Promise<boolean> {
    for (let isSettled = false; !isSettled; ) {
      isSettled = true;
      for (const [triple, before] of matches) {
        await this.lookups.pause();
        const quads = matching(before, constraintsOf(triple, domains));
        if (quads.length === 0) return false;
        matches.set(triple, quads);
        for (const position of POSITIONS.filter((each) => isVariable(triple[each]))) {
          const known = domains.get(triple[position]);
          const values = new Domain(quads.map((quad) => quad[position]));
          if (known && [...known.terms].every((term) => values.has(term))) continue;
          domains.set(triple[position], values);
          isSettled = false;
        }
      }
    }
    return true;
  }

  private async join(join: Join, domains: Domains, matches: Matches): Promise<Domains | undefined> {
    switch (join.kind) {
      case 'everything':
        await this.keep([undefined, undefined, undefined]);
        return domains;
      case 'path':
        return this.path(join, domains, matches);
      case 'subquery': {
        const inner = await this.group(join.where, only(domains, join.imported));
        return inner ? only(inner, join.exported) : join.isAggregated ? domains : undefined;
      }
      case 'union': {
        const branches: Domains[] = [];
        for (const branch of join.branches) {
          const found = await this.group(branch, domains);
          if (found) branches.push(found);
        }
        if (!branches[0]) return undefined;
        const shared = [...branches[0].keys()].filter((variable) =>
          branches.every((each) => each.has(variable)),
        );
        return new Map(
          shared.map((name) => [name, unionOf(branches.map((each) => each.get(name) as Domain))]),
        );
      }
    }
  }

  private async path(
    { subject, path, object, isInNamedGraph }: PathPattern,
    domains: Domains,
    matches: Matches,
  ): Promise<Domains | undefined> {
    const subjects = domainOf(subject, domains);
    const objects = domainOf(object, domains);
    const isBackward = (objects?.size ?? Infinity) < (subjects?.size ?? Infinity);
    const [start, end] = isBackward ? [object, subject] : [subject, object];
    const walker = new PathWalker((pattern) => this.keep(pattern), isInNamedGraph);
    for (const [triple, quads] of matches) {
      // Whatever value the start takes in a solution, the triple that gave it is kept.
      const position = isVariable(start) ? [0, 2].find((each) => triple[each] === start) : undefined;
      if (position !== undefined && quads.every((quad) => !quad[3]))
        walker.addReached(quads.map((quad) => quad[position] as string));
    }
    const ends = await walker.walk(path, isBackward ? objects : subjects, isBackward);
    if (ends?.size === 0) return undefined;
    return new Map(ends && isVariable(end) ? [[end, ends]] : []);
  }

  private async keep(pattern: Constraints): Promise<Quad[]> {
    const quads = await this.fetcher.matchesOf(pattern);
    for (const quad of quads) this.quads.add(quad);
    return quads;
  }
}

function domainOf(slot: PatternTerm, domains: Domains): Domain | undefined {
  return isVariable(slot) ? domains.get(slot) : new Domain([slot]);
}

function constraintsOf([subject, predicate, object]: TriplePattern, domains: Domains): Constraints {
  return [domainOf(subject, domains), domainOf(predicate, domains), domainOf(object, domains)];
}

/** False if no value is left. */
function narrow(domains: Map<PatternTerm, Domain>, variable: PatternTerm, values: Domain): boolean {
  const left = values === domains.get(variable) ? values : values.intersect(domains.get(variable));
  domains.set(variable, left);
  return left.size > 0;
}

/** Whether it starts from something known, and so is likely to be smaller than a pattern that has proved large. */
function isAnchored(join: Join, domains: Domains): boolean {
  const isKnown = (slot: PatternTerm): boolean => !isVariable(slot) || domains.has(slot);
  const hasAnchor = ({ values, triples, joins }: GroupPlan): boolean =>
    values.length > 0 ||
    triples.some(([subject, , object]) => isKnown(subject) || isKnown(object)) ||
    joins.some((inner) => isAnchored(inner, domains));
  if (join.kind === 'path') return isKnown(join.subject) || isKnown(join.object);
  if (join.kind === 'union') return join.branches.every(hasAnchor);
  return join.kind === 'subquery' && hasAnchor(join.where);
}
