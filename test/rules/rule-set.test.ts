import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LimitError } from '../../src/model/errors.js';
import { loadRules } from '../../src/node/files/load.js';
import { packagePath } from '../../src/node/paths.js';
import { Decider, runEngine } from '../../src/rules/decider.js';
import { plainValue } from '../../src/rules/facts.js';
import { OPERATORS } from '../../src/rules/rule.js';
import { withRuleFile } from '../../src/rules/rule-file.js';
import { RuleSet } from '../../src/rules/rule-set.js';
import { profileOf } from '../support/profiles.js';

const DAY = `
  :me dp:likes "jazz" ; dp:dislikes "ads" .
  :office geo:lat 52.5 ; geo:long 13.4 .
  :driving dp:topic "traffic" .
  :idle a dp:Activity .
  [] dp:start "08:00" ; dp:end "09:00" ; dp:activity :driving .
  [] dp:start "10:00" ; dp:end "12:00" ; dp:activity "work" ; dp:place :office .
  [] dp:start "12:00" ; dp:end "13:00" ; dp:activity "lunch" .
  [] dp:start "17:00" ; dp:end "18:00" ; dp:activity "gym" .
  [] dp:start "2026-04-02" ; dp:activity "trip" .`;
const profile = await profileOf(DAY);
const at = (clock) => Date.parse(`2026-03-02T${clock}+01:00`);
const when = (fact, operator, value) => ({ fact, operator, value });
const rule = (name, tests, type, params, more) => ({
  name,
  conditions: { all: tests },
  event: { type, params },
  ...more,
});
const withRules = (file) => RuleSet.defaults().with(JSON.stringify(file), 'rules.json');
const assess = (clock, { rules = RuleSet.defaults(), of = profile, location, beliefs = {} } = {}) =>
  rules.assess(of, { now: at(clock), location, beliefs });
const utilities = ({ activities }) =>
  Object.fromEntries(activities.map(({ name, utility }) => [name, utility]));
const triggered = ({ activities }) => activities.filter(({ trigger }) => trigger).map(({ name }) => name);

test('a running activity has 10, and the others fall with their time to start', async () => {
  expect(utilities(await assess('08:30'))).toEqual({
    driving: 10,
    work: 8,
    lunch: 6,
    gym: 1,
    trip: 1,
    idle: 1,
  });
});

test('equal distances do not divide by zero', async () => {
  const of = await profileOf('[] dp:start "10:00" ; dp:end "11:00" ; dp:activity "a", "b" .');
  expect(utilities(await assess('08:00', { of }))).toEqual({ a: 8, b: 8 });
});

test('prefetch starts a quarter of an hour ahead and lasts through the slot', async () => {
  const steps = [];
  for (const clock of ['07:00', '07:45', '08:00', '09:00']) steps.push(await assess(clock));
  expect(steps.map(triggered)).toEqual([[], ['driving'], ['driving'], []]);
  expect(steps.map(({ validUntil }) => validUntil)).toEqual(['07:45', '08:00', '09:00', '09:45'].map(at));
});

test('rules match the place, by location or by belief', async () => {
  const rules = withRules([rule('desk', [when('place', 'equal', 'Office')], 'prefetch', { for: 'traffic' })]);
  for (const where of [{ location: { lat: 52.5005, lon: 13.4 } }, { beliefs: { place: 'office' } }]) {
    const there = await assess('09:00', { rules, ...where });
    expect([there.place.name, utilities(there).work, triggered(there)]).toEqual(['office', 9.5, ['driving']]);
  }
  const away = await assess('09:00', { rules, location: { lat: 52.51, lon: 13.4 } });
  expect([away.place, utilities(away).work, triggered(away)]).toEqual([undefined, 8, []]);
});

test.each([
  [{}, undefined],
  [{ battery: 20 }, undefined],
  [{ battery: '19' }, 'low battery'],
  [{ battery: 5, charging: true }, undefined],
  [{ metered: 'True' }, 'metered link'],
])('with the beliefs %j, the hold is %s', async (beliefs, hold) => {
  expect((await assess('08:00', { beliefs })).hold).toBe(hold);
});

test('likes and dislikes shift a topic', async () => {
  expect(Object.fromEntries((await assess('08:00')).shifts)).toEqual({
    jazz: { add: 2, rule: 'liked' },
    ads: { add: -3, rule: 'disliked' },
  });
});

test('driving and raining: traffic is 10, as a topic or as an activity', async () => {
  const rules = await loadRules([packagePath('profiles/rules/rain.json')]);
  const of = await profileOf(`${DAY} :traffic a dp:Activity . :me dp:dislikes "traffic" .`);
  const wet = await assess('08:30', { rules, of, beliefs: { weather: 'Light rain' } });
  expect([utilities(wet).traffic, wet.topics.get('traffic'), wet.shifts.has('traffic')]).toEqual([
    10,
    { utility: 10, rule: 'driving and raining' },
    false,
  ]);
  for (const [clock, beliefs] of [
    ['08:30', { weather: 'sun' }],
    ['08:30', {}],
    ['09:30', { weather: 'rain' }],
  ]) {
    const other = await assess(clock, { rules, of, beliefs });
    expect([utilities(other).traffic, other.topics.size]).toEqual([1, 0]);
  }
});

test('rules of equal priority all count, in order; a higher priority comes after', async () => {
  const add = (name, amount, tests = []) => rule(name, tests, 'utility', { for: 'gym', add: amount });
  const rules = [add('a', 1), add('b', 2, [when('active', 'equal', false)])];
  const both = await assess('08:30', { rules: withRules(rules) });
  expect(both.activities.find(({ name }) => name === 'gym')).toMatchObject({
    utility: 4,
    rule: 'nearness in time, a, b',
  });
  expect(both.shifts.has('gym')).toBe(false);
  const set = rule('set', [when('activity', 'equal', 'gym')], 'utility', { value: 7 }, { priority: 2 });
  expect(utilities(await assess('08:30', { rules: withRules([set, ...rules]) })).gym).toBe(7);
});

test('a file can replace and disable default rules', async () => {
  const rules = withRules({
    disable: ['metered link'],
    rules: [rule('starts soon', [when('minutesToStart', 'lessThan', 5)], 'prefetch')],
  });
  expect(await assess('07:50', { rules, beliefs: { metered: true } })).toMatchObject({
    hold: undefined,
    validUntil: at('07:56'),
  });
});

test('overlapping runs do not mix, and known facts need no promise', async () => {
  const rules = withRules([]);
  const run = (battery) => assess('08:00', { rules, beliefs: { battery } });
  const holds = (await Promise.all([run(5), run(90)])).map(({ hold }) => hold);
  expect(holds).toEqual(['low battery', undefined]);
  expect(run(7).hold).toBe('low battery');
  expect(run(55)).not.toBeInstanceOf(Promise);
});

test('an assessment holds until validUntil, across a change of the clocks', async () => {
  const rules = withRules([
    rule('night', [when('time', 'greaterThanInclusive', '02:30'), when('hour', 'lessThan', 5)], 'hold'),
    rule('weekend', [when('weekday', 'in', ['Sat', 'Sunday'])], 'utility', { add: 1 }),
    rule('ending', [when('minutesToEnd', 'lessThan', 10.5)], 'utility', { value: 2 }),
    rule('exactly', [when('minutesToStart', 'equal', 90)], 'prefetch'),
  ]);
  const view = (now) => rules.assess(profile, { now, location: undefined, beliefs: {} });
  for (const start of ['2026-03-24', '2026-10-23']) {
    let steps = 0;
    for (let now = Date.parse(start); now < Date.parse(start) + 6 * 86_400_000; steps++) {
      const assessment = await view(now);
      const { validUntil } = assessment;
      expect(validUntil).toBeGreaterThan(now);
      for (const later of [validUntil - 1, Math.floor((now + validUntil) / 2)])
        expect(await view(later)).toEqual(assessment);
      now = validUntil;
    }
    expect(steps).toBeLessThan(6 * 30);
  }
});

test('memoised decisions equal those of a fresh engine', async () => {
  const scalar = fc.oneof(
    fc.integer({ min: 0, max: 4 }),
    fc.constantFrom('rain', 'light rain', 'sun', '2', '1.5', '', true, false),
  );
  const fact = fc.constantFrom('a', 'b');
  const tests = fc
    .tuple(fact, fc.constantFrom(...OPERATORS), scalar, fc.nat(4), fc.nat(5))
    .map(([name, operator, value, number, kind]) => {
      if (/^(in|notIn)$/.test(operator)) return when(name, operator, [value, number]);
      return when(name, operator, kind === 0 ? { fact: 'b' } : /Than/.test(operator) ? number : value);
    });
  const situations = fc.array(fc.dictionary(fact, scalar), { minLength: 20, maxLength: 20 });
  const property = fc.asyncProperty(
    fc.array(tests, { minLength: 1, maxLength: 3 }),
    situations,
    async (all, beliefSets) => {
      const rules = withRuleFile([], JSON.stringify(all.map((each) => rule(undefined, [each], 'hold'))), 'r');
      const decider = new Decider(rules);
      for (const beliefs of beliefSets) {
        const facts = Object.fromEntries(
          Object.entries(beliefs).map(([name, value]) => [name, plainValue(value)]),
        );
        expect(await decider.decide({ beliefs })).toEqual(await runEngine(rules, facts));
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

const hold = (test) => [rule('r', [test], 'hold')];

test.each([
  [hold(when('minutesToStrat', 'equal', 1)), /did you mean "minutesToStart"/],
  [hold(when('battery', 'lessThen', 1)), /did you mean "lessThan"/],
  [hold(when('battery', 'lessThan', 'low')), /needs a number/],
  [hold(when('running', 'equal', 'x')), /use contains/],
  [hold(when('weekday', 'equal', 'Mnoday')), /did you mean "Monday"/],
  [hold(when('time', 'lessThan', '25:00')), /not a time of day/],
  [hold(when('place', 'in', 'home')), /must be a list/],
  [hold({ ...when('weather', 'equal', 1), path: '$.x' }), /cannot be "path"/],
  [hold({ any: [] }), /at least one/],
  [[rule('r', [], 'utility', { value: 11 })], /from 1 to 10/],
  [[rule('r', [], 'utility')], /either "value" or "add"/],
  [[rule('r', [], 'utility', { topic: 'x', value: 1 })], /cannot be "topic"; use for, value, add/],
  [[rule('r', [], 'prefech')], /did you mean "prefetch"/],
  [[rule('r', [when('liked', 'equal', true), when('active', 'equal', true)], 'hold')], /cannot be mixed/],
  [[rule('r', [], 'hold'), rule('r', [], 'hold')], /also called "r"/],
  [[{ conditions: { all: [] } }], /has no "event"/],
  [{ disable: ['low batery'] }, /did you mean "low battery"/],
  [{ version: 2 }, /version 1/],
  [7, /must be an object/],
])('refuses a bad rule file: %j', (file, message) => {
  expect(() => withRules(file)).toThrow(message);
  expect(() => withRules(file)).toThrow(/^rules.json:1: /);
});

test('a fault has its line; comments and declared beliefs are fine; limits hold', () => {
  const read = (text) => () => RuleSet.defaults().with(text, 'r.json');
  expect(read('[ // mine\n{"conditions": {"all": []},\n"event": {"type": "nap"}},]')).toThrow(/^r.json:3: /);
  expect(read('[\n{"a" 1}]')).toThrow(/^r.json:2: not valid JSON/);
  expect(read('')).toThrow(/not valid JSON/);
  expect(
    read(JSON.stringify({ beliefs: ['tide'], rules: hold(when('tide', ' equal ', 'low')) })),
  ).not.toThrow();
  expect(read('['.repeat(100_000))).toThrow(LimitError);
  expect(read(JSON.stringify(Array(1001).fill(rule(undefined, [], 'hold'))))).toThrow(LimitError);
});
