import { fileNameOf } from '../formats/file-name.js';
import { LimitError } from '../model/errors.js';
import { MiB } from '../model/limits.js';
import { foldName } from '../util/text.js';
import { MAX_UTILITY, MIN_UTILITY } from './assessment.js';
import { factNamed } from './facts.js';
import { JsonPart } from './json-part.js';
import { readCondition } from './read-condition.js';
import { comparisonsIn, type Effect, otherFactOf, type Rule } from './rule.js';

export const MAX_RULE_FILE_BYTES = MiB;
export const MAX_RULES = 1000;

const VERSION = 1;
const UTILITY_RANGE = MAX_UTILITY - MIN_UTILITY;

/** The earlier rules with a file's added. A rule of the same name takes the earlier one's place. */
export function withRuleFile(earlier: readonly Rule[], text: string, file: string): Rule[] {
  const root = JsonPart.parse(text, file);
  const isBare = root.type === 'array' || root.has('conditions') || root.has('event');
  const { version, rules, disable, beliefs } = isBare
    ? { rules: root }
    : root.fields([], ['version', 'rules', 'disable', 'beliefs']);
  if (version && version.value !== VERSION)
    version.fail(`this release reads rule files of version ${VERSION}`);
  const all = new Map(earlier.map((rule) => [rule.name, rule]));
  for (const name of disable?.items('a rule to disable') ?? [])
    all.delete(name.choice(earlier.map((rule) => rule.name)));
  const declared = beliefs?.items('a belief').map((name) => name.text()) ?? [];
  const names = new Set<string>();
  for (const part of rules?.type === 'object' ? [rules] : (rules?.items('a rule') ?? [])) {
    const rule = readRule(part, `rule ${names.size + 1} of ${fileNameOf(file)}`, declared);
    if (names.has(rule.name))
      part.fail(`another rule in this file is also called "${rule.name}"; rename one`);
    names.add(rule.name);
    if (all.set(rule.name, rule).size > MAX_RULES)
      throw new LimitError(`there are over the limit of ${MAX_RULES} rules`, part.where);
  }
  return [...all.values()];
}

function readRule(part: JsonPart, defaultName: string, beliefs: readonly string[]): Rule {
  const fields = part.fields(['conditions', 'event'], ['name', 'priority', 'description']);
  const condition = readCondition(fields.conditions, beliefs);
  const { effect, target } = readEvent(fields.event);
  const facts = comparisonsIn(condition).flatMap((test) => [test.fact, otherFactOf(test) ?? test.fact]);
  const scopes = new Set(facts.map((fact) => factNamed(fact).scope));
  if (scopes.has('topic') && (scopes.has('activity') || isNearness(effect)))
    part.fail('"liked" and "disliked" are facts of a topic, and cannot be mixed with facts of an activity');
  const actsOnEach = effect.kind !== 'hold' && target === undefined;
  return {
    name: fields.name?.text() ?? defaultName,
    priority: fields.priority?.number(0, 1_000_000) ?? 1,
    scope: scopes.has('topic') ? 'topic' : scopes.has('activity') || actsOnEach ? 'activity' : 'global',
    conditions: 'fact' in condition ? { all: [condition] } : condition,
    effect,
    target,
  };
}

function readEvent(part: JsonPart): Pick<Rule, 'effect' | 'target'> {
  const { type, params } = part.fields(['type'], ['params']);
  const kind = type.choice(['utility', 'prefetch', 'hold']);
  const keys = { utility: ['for', 'value', 'add'], prefetch: ['for'], hold: [] } as const;
  const { for: named, value, add } = params?.fields([], keys[kind]) ?? {};
  const target = named && foldName(named.text());
  if (kind !== 'utility') return { effect: { kind }, target };
  if (add && !value)
    return { effect: { kind: 'add', add: add.number(-UTILITY_RANGE, UTILITY_RANGE) }, target };
  if (add || !value) return (params ?? part).fail('a utility needs "params" with either "value" or "add"');
  if (value.type !== 'object')
    return { effect: { kind: 'set', value: value.number(MIN_UTILITY, MAX_UTILITY) }, target };
  named?.fail('nearness is each activity\'s own, so it cannot go with "for"; test the fact "activity"');
  return { effect: { kind: 'set', value: value.fields(['fact']).fact.choice(['nearness']) }, target };
}

function isNearness(effect: Effect): boolean {
  return effect.kind === 'set' && effect.value === 'nearness';
}
