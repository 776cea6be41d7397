import { nearMissOf } from '../profile/read/graph.js';
import { dayName, parseClock, parseDays } from '../profile/week.js';
import { foldName } from '../util/text.js';
import { FACT_NAMES, type FactType, factNamed, plainValue } from './facts.js';
import type { JsonPart } from './json-part.js';
import { type Comparison, type Condition, OPERATORS, type Operator, ORDERINGS, type Scalar } from './rule.js';

const USUAL_BELIEFS = ['battery', 'charging', 'metered', 'weather'];
const EQUALITIES = ['equal', 'notEqual', 'in', 'notIn'] as const;
const CONTAINMENTS = ['contains', 'doesNotContain'] as const;
const OPERATORS_FOR: Readonly<Record<FactType, readonly Operator[]>> = {
  text: [...EQUALITIES, ...CONTAINMENTS],
  list: CONTAINMENTS,
  number: [...EQUALITIES, ...ORDERINGS],
  clock: [...EQUALITIES, ...ORDERINGS],
  flag: EQUALITIES,
  day: EQUALITIES,
  belief: OPERATORS,
};

/** Reads a condition. `beliefs` are names that the file vouches for, however like a misspelling they look. */
export function readCondition(part: JsonPart, beliefs: readonly string[]): Condition {
  const readAll = (list: JsonPart): Condition[] =>
    list.items('a condition').map((each) => readCondition(each, beliefs));
  if (['fact', 'operator', 'value'].some((key) => part.has(key))) return readTest(part, beliefs);
  const { all, any, not } = part.fields([], ['all', 'any', 'not', 'name']);
  if (all && !any && !not) return { all: readAll(all) };
  if (not && !all && !any) return { not: readCondition(not, beliefs) };
  if (!any || all || not) part.fail('a condition needs exactly one of "all", "any", "not" and "fact"');
  // The engine takes an empty "any" to be true.
  return any.items('').length > 0 ? { any: readAll(any) } : any.fail('"any" needs at least one condition');
}

function readTest(part: JsonPart, beliefs: readonly string[]): Comparison {
  const fields = part.fields(['fact', 'operator', 'value'], ['name']);
  const fact = readFact(fields.fact, beliefs);
  const { type } = factNamed(fact);
  const operator = fields.operator.choice(OPERATORS);
  if (!OPERATORS_FOR[type].includes(operator))
    fields.operator.fail(
      `"${fact}" cannot be tested with ${operator}; use ${OPERATORS_FOR[type].join(', ')}`,
    );
  const takesList = operator === 'in' || operator === 'notIn';
  const { value } = fields;
  if (value.type === 'object' && !takesList)
    return { fact, operator, value: { fact: readFact(value.fields(['fact']).fact, beliefs) } };
  if (type === 'day') {
    const parts = value.type === 'array' ? value.items('a day') : [value];
    const days = parts.flatMap((each) => each.attempt(() => parseDays(each.text())));
    return { fact, operator: operator.startsWith('not') ? 'notIn' : 'in', value: days.map(dayName) };
  }
  if (takesList)
    return { fact, operator, value: value.items('a value').map((each) => readValue(each, type)) };
  const constant = readValue(value, type);
  if (typeof constant !== 'number' && ORDERINGS.some((each) => each === operator))
    value.fail(`${operator} needs a number`);
  return { fact, operator, value: constant };
}

function readFact(part: JsonPart, beliefs: readonly string[]): string {
  const name = part.text();
  const known = [...FACT_NAMES, ...USUAL_BELIEFS, ...beliefs];
  if (name === 'nearness') part.fail('"nearness" can only be the value of a utility; test "minutesToStart"');
  const meant = known.includes(name) ? undefined : nearMissOf(name, known);
  if (meant)
    part.fail(`"${name}" is not a fact; did you mean "${meant}"? If it is a belief, list it under "beliefs"`);
  return name;
}

function readValue(part: JsonPart, type: FactType): Scalar {
  if (type === 'clock') return part.attempt(() => parseClock(part.text())) / 60;
  if (!['string', 'number', 'boolean'].includes(part.type))
    part.fail('a value is text, a number, true or false; a list goes with "in"');
  if (type === 'text' || type === 'list') return foldName(String(part.value).trim());
  const value = plainValue(part.value as Scalar);
  if (type === 'number' && typeof value !== 'number')
    part.fail(`this fact is a number, and "${value}" is not`);
  if (type === 'flag' && typeof value !== 'boolean')
    part.fail(`this fact is true or false, and "${value}" is not`);
  return value;
}
