import { Parser } from '@traqula/parser-sparql-1-1';
import { InputError, LimitError, messageOf } from '../../../model/errors.js';
import type { QueryPlan } from './plan.js';
import { QueryPlanner } from './planner.js';
import { type IriResolver, nodesIn, type QueryNode, TermReader } from './syntax.js';

const UNREPEATABLE_FUNCTIONS = new Set(['rand', 'now', 'uuid', 'struuid', 'bnode']);
const MAX_QUOTED_CHARACTERS = 40;

/** Slow to make, so there is one. It tracks positions for the sake of its errors. */
const parser = new Parser({ lexerConfig: { positionTracking: 'full' } });

/** Checks a query and plans its gathering. It refuses all that would fetch from elsewhere or change anything. */
export function planQuery(text: string, resolveIri: IriResolver): QueryPlan {
  try {
    return planOf(parse(text), resolveIri);
  } catch (error) {
    if (error instanceof RangeError)
      throw new LimitError('the SPARQL query is nested too deeply; simplify it');
    throw error;
  }
}

function parse(text: string): QueryNode {
  let parsed: ReturnType<Parser['parse']>;
  try {
    parsed = parser.parse(text);
  } catch (error) {
    throw error instanceof RangeError ? error : syntaxError(messageOf(error));
  }
  if (parsed.type === 'query') return parsed;
  if (parsed.updates.every(({ operation }) => !operation)) {
    throw new InputError('the SPARQL query is empty; write one such as SELECT * { ?s ?p ?o }');
  }
  throw new InputError('SPARQL updates are refused: Daypack only reads. Change the data at its provider');
}

/** The parser lists every token that could have come next, which may take hundreds of lines. */
function syntaxError(message: string): InputError {
  const line = /\bon line (\d+)/.exec(message)?.[1];
  const found =
    /but found:? (?:--> )?'(.*)'(?: <--)?\s*$/s.exec(message)?.[1] ?? /but found: (.*)$/s.exec(message)?.[1];
  const cause =
    found === undefined
      ? message.split('\n')[0]
      : found === ''
        ? 'it ends too soon'
        : `"${found.slice(0, MAX_QUOTED_CHARACTERS)}" is not expected here`;
  return new InputError(`this is not a valid SPARQL 1.1 query: ${cause}`, {
    line: line ? Number(line) : undefined,
  });
}

function planOf(query: QueryNode, resolveIri: IriResolver): QueryPlan {
  if (query.datasets.clauses.length > 0) {
    throw new InputError(
      'FROM is refused: a query runs over what the peers provide. Leave it out, or use GRAPH',
    );
  }
  const nodes = [...nodesIn(query)];
  if (nodes.some(({ subType }) => subType === 'service')) {
    throw new InputError(
      'SERVICE is refused: a query runs over what the peers provide, and calls no other endpoint',
    );
  }
  const terms = new TermReader(query.context, resolveIri);
  const { where } = new QueryPlanner(terms).subquery(query);
  const inScope = nodes.flatMap(({ subType, value }) => (subType === 'variable' ? `?${value}` : []));
  const targets = query.subType === 'describe' ? query.variables : [];
  return {
    form: query.subType,
    where,
    described: [
      ...new Set(targets.flatMap((target) => (target.type === 'term' ? terms.slot(target) : inScope))),
    ],
    isRepeatable: !nodes.some(({ operator }) => UNREPEATABLE_FUNCTIONS.has(String(operator).toLowerCase())),
  };
}
