import type { Quad } from '../../../model/terms.js';
import type { PropertyPath } from '../planning/plan.js';
import type { Constraints } from './access.js';
import { Domain, unionOf } from './domain.js';

/** A repeated step is followed node by node for this many rounds. Then all its triples are fetched at once. */
const MAX_ROUNDS = 32;
const ANYTHING: Constraints = [undefined, undefined, undefined];

/** Gathers the triples that a property path could cross. */
export class PathWalker {
  /** The nodes that a gathered triple of the default graph names. */
  private readonly reached = new Set<string>();

  constructor(
    /** Fetches and keeps a pattern's matches. */
    private readonly gather: (pattern: Constraints) => Promise<Quad[]>,
    private readonly isInNamedGraph: boolean,
  ) {}

  /** Where the path may end if it begins at `starts`, or at its far end if `isBackward`. Undefined is anywhere. */
  async walk(
    path: PropertyPath,
    starts: Domain | undefined,
    isBackward: boolean,
  ): Promise<Domain | undefined> {
    if (starts?.size === 0) return starts;
    switch (path.kind) {
      case 'link': {
        const predicates = path.predicate === null ? undefined : new Domain([path.predicate]);
        const quads = await this.gather(
          isBackward ? [undefined, predicates, starts] : [starts, predicates, undefined],
        );
        for (const [subject, , object, graph] of quads) if (!graph) this.reached.add(subject).add(object);
        return new Domain(quads.map((quad) => quad[isBackward ? 0 : 2]));
      }
      case 'inverse':
        return this.walk(path.item, starts, !isBackward);
      case 'sequence': {
        let ends = starts;
        for (const item of isBackward ? path.items.toReversed() : path.items)
          ends = await this.walk(item, ends, isBackward);
        return ends;
      }
      case 'alternative': {
        const ends: (Domain | undefined)[] = [];
        for (const item of path.items) ends.push(await this.walk(item, starts, isBackward));
        return ends.every((each) => each !== undefined) ? unionOf(ends) : undefined;
      }
      case 'repeat': {
        const ends = await (path.allowsMany
          ? this.closure(path.item, starts, isBackward)
          : this.walk(path.item, starts, isBackward));
        if (!path.allowsZero) return ends;
        await this.gatherNodes(starts);
        return ends && starts && unionOf([ends, starts]);
      }
    }
  }

  /** Tells it of nodes that triples of the default graph, which the engine will get, already name. */
  addReached(nodes: Iterable<string>): void {
    for (const node of nodes) this.reached.add(node);
  }

  private async closure(
    step: PropertyPath,
    starts: Domain | undefined,
    isBackward: boolean,
  ): Promise<Domain | undefined> {
    const ends = new Set<string>();
    let frontier = starts;
    for (let round = 0; frontier && round < MAX_ROUNDS; round++) {
      if (frontier.size === 0) return new Domain(ends);
      const next: Domain | undefined = await this.walk(step, frontier, isBackward);
      frontier = next && new Domain([...next.terms].filter((node) => !ends.has(node) && ends.add(node)));
    }
    return this.walk(step, undefined, isBackward);
  }

  /** A path of no steps matches a node only if the graph has it, so the engine needs a triple that names each. */
  private async gatherNodes(nodes: Domain | undefined): Promise<void> {
    if (!nodes) return void (await this.gather(ANYTHING));
    const unseen = (): Domain =>
      new Domain([...nodes.terms].filter((node) => this.isInNamedGraph || !this.reached.has(node)));
    await this.walk({ kind: 'link', predicate: null }, unseen(), false);
    await this.walk({ kind: 'link', predicate: null }, unseen(), true);
  }
}
