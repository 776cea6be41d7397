import { isLiteral, type Term } from '../../../model/terms.js';
import { type GroupPlan, isVariable, type PatternTerm, type PropertyPath, type Subquery } from './plan.js';
import {
  type ExpressionNode,
  nodesIn,
  type PatternNode,
  type QueryNode,
  type TermReader,
  type TriplesNode,
} from './syntax.js';

type Draft = { -readonly [Name in keyof GroupPlan]: GroupPlan[Name][number][] };
type PatternOperation = Extract<ExpressionNode, { subType: 'patternOperation' }>;

/** Turns a syntax tree into groups. Where it cannot tell that a value narrows a pattern, it leaves the pattern wide. */
export class QueryPlanner {
  private freshVariables = 0;
  private graphDepth = 0;

  constructor(private readonly terms: TermReader) {}

  subquery(query: QueryNode): Subquery {
    const { group: grouping, limitOffset } = query.solutionModifiers;
    const selected = query.subType === 'select' ? query.variables : [];
    const outside = [...nodesIn([selected, query.solutionModifiers], isPatternOperation)];
    const isAggregated = grouping !== undefined || outside.some(({ subType }) => subType === 'aggregate');
    const where = this.group(query.where?.patterns ?? []);
    for (const node of outside.filter(isPatternOperation))
      this.addExists(where, node, isAggregated ? [] : where.bound);
    // A closing VALUES is joined after grouping, so it cannot narrow what is grouped.
    if (query.values && !isAggregated) this.addValues(where, query.values);

    const variablesIn = (nodes: readonly object[]): PatternTerm[] =>
      nodes.flatMap((node) =>
        'subType' in node && node.subType === 'variable' && 'value' in node ? `?${node.value}` : [],
      );
    const projected = selected[0]?.type === 'wildcard' ? where.bound : variablesIn(selected);
    const keys = variablesIn(grouping?.groupings ?? []);
    const passed = projected.filter(
      (name) => where.bound.includes(name) && (!isAggregated || keys.includes(name)),
    );
    return { kind: 'subquery', where, exported: passed, imported: limitOffset ? [] : passed, isAggregated };
  }

  private group(patterns: readonly PatternNode[]): Draft {
    const group: Draft = { values: [], triples: [], joins: [], dependents: [], bound: [] };
    for (const pattern of patterns) this.add(group, pattern);
    // A filter holds for its whole group, wherever it is written.
    for (const pattern of patterns) {
      if (pattern.subType !== 'filter') continue;
      this.addExists(group, pattern.expression, group.bound);
      group.values.push(
        ...this.valuesRequiredBy(pattern.expression).filter(([name]) => group.bound.includes(name)),
      );
    }
    return group;
  }

  private add(group: Draft, pattern: PatternNode): void {
    switch (pattern.subType) {
      case 'bgp':
        this.addTriples(group, pattern.triples);
        break;
      case 'values':
        this.addValues(group, pattern);
        break;
      case 'bind':
        this.addExists(group, pattern.expression, group.bound);
        if (isConstant(pattern.expression)) {
          group.values.push([this.terms.slot(pattern.variable), [this.terms.slot(pattern.expression)]]);
          bind(group, [this.terms.slot(pattern.variable)]);
        }
        break;
      case 'optional':
      case 'minus':
        group.dependents.push({ group: this.group(pattern.patterns), bound: [...group.bound] });
        break;
      case 'group':
        merge(group, this.group(pattern.patterns));
        break;
      case 'graph': {
        // Patterns are asked across all graphs, so gathering treats GRAPH as a plain group.
        this.graphDepth++;
        const inner = this.group(pattern.patterns);
        this.graphDepth--;
        if (!readsOwnTriple(pattern.patterns)) inner.joins.push({ kind: 'everything' });
        merge(group, inner);
        break;
      }
      case 'union': {
        const branches = pattern.patterns.map((branch) => this.group([branch]));
        group.joins.push({ kind: 'union', branches });
        bind(
          group,
          (branches[0]?.bound ?? []).filter((name) => branches.every(({ bound }) => bound.includes(name))),
        );
        break;
      }
      case 'select': {
        const subquery = this.subquery(pattern);
        group.joins.push(subquery);
        bind(group, subquery.exported);
      }
    }
  }

  private addTriples(group: Draft, triples: TriplesNode): void {
    const slotOf = (node: Extract<TriplesNode[number], { type: 'triple' }>['object']): PatternTerm => {
      if (node.type === 'term') return this.terms.slot(node);
      this.addTriples(group, node.triples);
      return this.terms.slot(node.identifier);
    };
    for (const triple of triples) {
      if (triple.type !== 'triple') {
        slotOf(triple);
        continue;
      }
      const { subject, predicate, object } = triple;
      const path: PropertyPath =
        predicate.type === 'term'
          ? { kind: 'link', predicate: this.terms.slot(predicate) }
          : this.terms.path(predicate);
      this.addPath(group, slotOf(subject), path, slotOf(object));
    }
  }

  /** As much of a path as can be becomes plain triples, which are then ordered with the group's others. */
  private addPath(group: Draft, subject: PatternTerm, path: PropertyPath, object: PatternTerm): void {
    bind(group, [subject, object]);
    if (path.kind === 'inverse') this.addPath(group, object, path.item, subject);
    else if (path.kind === 'link') {
      const predicate = path.predicate ?? this.freshVariable();
      group.triples.push([subject, predicate, object]);
      bind(group, [predicate]);
    } else if (path.kind === 'sequence') {
      const stops = [subject, ...path.items.slice(1).map(() => this.freshVariable()), object];
      for (const [index, item] of path.items.entries())
        this.addPath(group, stops[index] as PatternTerm, item, stops[index + 1] as PatternTerm);
    } else group.joins.push({ kind: 'path', subject, path, object, isInNamedGraph: this.graphDepth > 0 });
  }

  private addValues(group: Draft, { variables, values }: Extract<PatternNode, { subType: 'values' }>): void {
    for (const variable of variables) {
      const cells = values.map((row) =>
        Object.hasOwn(row, variable.value) ? row[variable.value] : undefined,
      );
      if (!cells.every((cell) => cell !== undefined)) continue;
      group.values.push([this.terms.slot(variable), cells.map((cell) => this.terms.slot(cell))]);
      bind(group, [this.terms.slot(variable)]);
    }
  }

  private addExists(group: Draft, expression: object, bound: readonly PatternTerm[]): void {
    for (const node of nodesIn(expression, isPatternOperation)) {
      if (isPatternOperation(node))
        group.dependents.push({ group: this.group([node.args]), bound: [...bound] });
    }
  }

  /** What `?x = term`, `sameTerm` and `IN` require. Of literals only plain text counts: 1 = 1.0, for one. */
  private valuesRequiredBy(expression: ExpressionNode): [PatternTerm, Term[]][] {
    if (expression.subType !== 'operation') return [];
    const operator = expression.operator.toLowerCase();
    if (operator === '&&') return expression.args.flatMap((operand) => this.valuesRequiredBy(operand));
    if (!['=', 'sameterm', 'in'].includes(operator) || !expression.args.every((node) => node.type === 'term'))
      return [];
    const slots = expression.args.map((node) => this.terms.slot(node));
    const [variable = '', ...terms] =
      operator !== 'in' && isVariable(slots[1] ?? '') ? slots.toReversed() : slots;
    const isExact = (term: Term): boolean => !isVariable(term) && (!isLiteral(term) || term.endsWith('"'));
    return isVariable(variable) && terms.every(isExact) ? [[variable, terms]] : [];
  }

  private freshVariable(): PatternTerm {
    return `?#${this.freshVariables++}`;
  }
}

function bind(group: Draft, slots: readonly PatternTerm[]): void {
  for (const slot of slots) if (isVariable(slot) && !group.bound.includes(slot)) group.bound.push(slot);
}

/** A nested group is joined with its parent, and its dependents already say which variables they may use. */
function merge(group: Draft, inner: GroupPlan): void {
  group.values.push(...inner.values);
  group.triples.push(...inner.triples);
  group.joins.push(...inner.joins);
  group.dependents.push(...inner.dependents);
  bind(group, inner.bound);
}

/** Whether every match of a GRAPH's body uses a triple of that graph, so that gathering finds the graph's name. */
function readsOwnTriple(patterns: readonly PatternNode[]): boolean {
  return patterns.some((pattern) => {
    if (pattern.subType === 'group') return readsOwnTriple(pattern.patterns);
    if (pattern.subType === 'union') return pattern.patterns.every((branch) => readsOwnTriple([branch]));
    return (
      pattern.subType === 'bgp' &&
      pattern.triples.some((each) => each.type !== 'triple' || each.predicate.type === 'term')
    );
  });
}

function isPatternOperation(node: object): node is PatternOperation & Record<string, unknown> {
  return 'subType' in node && node.subType === 'patternOperation';
}

function isConstant(
  node: ExpressionNode,
): node is Extract<ExpressionNode, { subType: 'namedNode' | 'literal' }> {
  return node.subType === 'namedNode' || node.subType === 'literal';
}
