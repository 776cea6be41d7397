import type { Parser } from '@traqula/parser-sparql-1-1';
import { type Term, XSD } from '../../../model/terms.js';
import type { PatternTerm, PropertyPath } from './plan.js';

// The parser's own types, which its package does not export by name.
type Parsed = ReturnType<Parser['parse']>;
export type QueryNode = Extract<Parsed, { type: 'query' }>;
export type PatternNode = NonNullable<QueryNode['where']>['patterns'][number];
export type ExpressionNode = Extract<PatternNode, { subType: 'filter' }>['expression'];
export type TriplesNode = Extract<PatternNode, { subType: 'bgp' }>['triples'];
type TripleNode = Extract<TriplesNode[number], { type: 'triple' }>;
export type PathNode = Exclude<TripleNode['predicate'], { subType: 'variable' }>;
type TermNode = Extract<TripleNode['object'], { type: 'term' }>;

/** Resolves a relative IRI. The engine supplies it, so that the plan and the engine agree on every IRI. */
export type IriResolver = (iri: string, base: string) => string;

/** Every node of the syntax tree, but for what lies inside those for which `isLeaf` holds. */
export function* nodesIn(
  value: unknown,
  isLeaf: (node: Readonly<Record<string, unknown>>) => boolean = () => false,
): Generator<Readonly<Record<string, unknown>>> {
  const waiting = [value];
  while (waiting.length > 0) {
    const node = waiting.pop();
    if (typeof node !== 'object' || node === null) continue;
    yield node as Record<string, unknown>;
    if (!isLeaf(node as Record<string, unknown>))
      for (const child of Object.values(node)) waiting.push(child);
  }
}

/** Spells a query's terms and paths as the rest of Daypack does. */
export class TermReader {
  private readonly prefixes = new Map<string, string>();
  private base: string | undefined;

  constructor(
    prologue: QueryNode['context'],
    private readonly resolveIri: IriResolver,
  ) {
    for (const declaration of prologue) {
      const iri = this.slot(declaration.value);
      if (declaration.subType === 'base') this.base = iri;
      else this.prefixes.set(declaration.key, iri);
    }
  }

  /** A blank node in a pattern is a variable that cannot be selected. */
  slot(node: TermNode): PatternTerm {
    switch (node.subType) {
      case 'variable':
        return `?${node.value}`;
      case 'blankNode':
        return `?_:${node.label}`;
      case 'literal':
        return this.literal(node);
      default:
        if ('prefix' in node) return this.prefixes.get(node.prefix) + node.value.replace(/\\(.)/g, '$1');
        return this.base === undefined ? node.value : this.resolveIri(node.value, this.base);
    }
  }

  path(node: PathNode): PropertyPath {
    if (node.type === 'term') return { kind: 'link', predicate: this.slot(node) };
    const items = node.items.map((item) => this.path(item));
    const item = items[0] as PropertyPath;
    switch (node.subType) {
      case '/':
        return { kind: 'sequence', items };
      case '|':
        return { kind: 'alternative', items };
      case '^':
        return { kind: 'inverse', item };
      case '!':
        return withAnyPredicate(item);
      default:
        return { kind: 'repeat', item, allowsZero: node.subType !== '+', allowsMany: node.subType !== '?' };
    }
  }

  private literal({ value, langOrIri }: Extract<TermNode, { subType: 'literal' }>): Term {
    if (typeof langOrIri === 'string') return `"${value}"@${langOrIri.toLowerCase()}`;
    const datatype = langOrIri && this.slot(langOrIri);
    return datatype && datatype !== `${XSD}string` ? `"${value}"^^${datatype}` : `"${value}"`;
  }
}

function withAnyPredicate(path: PropertyPath): PropertyPath {
  if (path.kind === 'link') return { kind: 'link', predicate: null };
  return 'items' in path
    ? { ...path, items: path.items.map(withAnyPredicate) }
    : { ...path, item: withAnyPredicate(path.item) };
}
