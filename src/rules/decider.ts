import { Engine, type TopLevelCondition } from 'json-rules-engine';
import { type Classifier, classifiersOf, contains } from './classifier.js';
import type { ActivityState, RuleContext, TopicState } from './facts.js';
import { comparisonsIn, type FactValue, type Rule, type Scalar } from './rule.js';

export const MAX_MEMO_NODES = 20_000;

/** The rules whose conditions hold, in the order given. */
export type Decision = readonly Rule[];

/** One level for each fact, one branch for each class of its values. */
class MemoNode {
  readonly next = new Map<Scalar | undefined, MemoNode>();
  decision: Decision | Promise<Decision> | undefined;
}

/** Runs json-rules-engine over some rules, once for each set of facts that they can tell apart. */
export class Decider {
  private readonly classifiers: readonly Classifier[];
  private root = new MemoNode();
  private nodes = 0;

  constructor(private readonly rules: readonly Rule[]) {
    this.classifiers = classifiersOf(rules.flatMap(({ conditions }) => comparisonsIn(conditions)));
  }

  decide(context: RuleContext, subject?: ActivityState | TopicState): Decision | Promise<Decision> {
    if (this.rules.length === 0) return this.rules;
    if (this.nodes > MAX_MEMO_NODES) [this.root, this.nodes] = [new MemoNode(), 0];
    let node = this.root;
    for (const classifier of this.classifiers) {
      const key = classifier.classOf(classifier.fact.read(context, subject));
      node = node.next.get(key) ?? this.grow(node, key);
    }
    return node.decision ?? this.remember(node, context, subject);
  }

  private grow(parent: MemoNode, key: Scalar | undefined): MemoNode {
    const node = new MemoNode();
    parent.next.set(key, node);
    this.nodes++;
    return node;
  }

  private remember(
    node: MemoNode,
    context: RuleContext,
    subject?: ActivityState | TopicState,
  ): Promise<Decision> {
    const facts = Object.fromEntries(
      this.classifiers.map(({ name, fact }) => [name, fact.read(context, subject)]),
    );
    node.decision = runEngine(this.rules, facts).then((decision) => {
      node.decision = decision;
      return decision;
    });
    return node.decision;
  }
}

/**
 * Each run has an engine of its own, since overlapping runs would share one's state. Rules only report that they
 * hold: their effects are applied afterwards, in order, so that none is lost to a race.
 */
export async function runEngine(rules: readonly Rule[], facts: Record<string, FactValue>): Promise<Decision> {
  const engine = new Engine(
    rules.map(({ conditions }, index) => ({
      conditions: conditions as TopLevelCondition,
      event: { type: `rule ${index}` },
    })),
    { allowUndefinedFacts: true },
  );
  engine.addOperator('contains', contains);
  engine.addOperator('doesNotContain', (whole, part) => !contains(whole, part));
  const held = new Set((await engine.run(facts)).events.map(({ type }) => type));
  return rules.filter((_, index) => held.has(`rule ${index}`));
}
