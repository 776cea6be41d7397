import { expect, it } from 'vitest';
import { addToProfile } from '../../src/profile/write/add.js';
import { Draft } from '../../src/profile/write/draft.js';
import { mergeTurtle } from '../../src/profile/write/merge.js';

const slot = (days, start) => `
[] a dp:Slot ;
  dp:days "${days}" ;
  dp:start "${start}" ;
  dp:end "17:00" ;
  dp:activity <#work> .
`;
const BASE = `# My week. It has "quotes".
@prefix dp: <urn:daypack:> .
<#me> a dp:Profile ; dp:zone "UTC" ; <urn:x:note> """One. # Two
.""" . # me
<#work> a dp:Activity ; dp:file "a.pdf" .
${slot('Mon', '09:00')}${slot('Tue', '10:00')}`;
const swap = (from, to) => (text) => text.replace(from, to);
const add = (addition) => (text) => {
  const draft = new Draft(text);
  addToProfile(draft, addition);
  return draft.finish().text;
};

it.each([
  ['different statements', swap('Mon', 'Wed'), swap('10:00', '11:00')],
  ['different values of one statement', swap('Mon', 'Wed'), swap('09:00', '08:00')],
  ['a removal and a change of its near twin', swap(slot('Mon', '09:00'), ''), swap('10:00', '11:00')],
  ['a comment and a value', swap('# me', '# myself'), swap('UTC', 'Europe/Rome')],
  [
    'a value and a property',
    add({ activity: 'work', files: ['b'] }),
    add({ activity: 'work', private: true }),
  ],
  ['a new statement and a change of the last', add({ activity: 'gym', files: ['b'] }), swap('Tue', 'Sun')],
  ['line ends and a value', swap('Mon', 'Wed'), swap(/\n/g, '\r\n')],
])('merges changes to %s, whichever side made which', (_, one, other) => {
  const both = new Draft(other(one(BASE))).profile;
  expect(mergeTurtle(BASE, one(BASE), other(BASE), 'mine')).toEqual({
    text: other(one(BASE)),
    collisions: [],
  });
  const { text, collisions } = mergeTurtle(BASE, other(BASE), one(BASE), 'mine');
  expect([new Draft(text).profile, collisions]).toEqual([both, []]);
});

it.each([
  ['a profile', BASE],
  ['nothing', ''],
])('keeps what both sides added to %s, and once what they added alike', (_, base) => {
  const daily = add({ activity: 'run', slot: { start: '07:00', end: '08:00' } });
  const [mine, theirs] = ['x', 'y'].map((path) => add({ activity: 'work', files: [path] })(daily(base)));
  const { activities, slots } = new Draft(mergeTurtle(base, mine, theirs, 'mine').text).profile;
  expect(activities.find(({ name }) => name === 'work').files.slice(-2)).toEqual(['y', 'x']);
  expect(slots.filter((each) => each.activities[0] === 'run')).toHaveLength(1);
});

it.each([
  ['one value', swap('09:00', '08:00'), swap('09:00', '07:00')],
  ['a removal and a change', swap(slot('Mon', '09:00'), ''), swap('09:00', '07:00')],
  [
    'a removed property and a value added to it',
    swap(' ; dp:file "a.pdf"', ''),
    swap('"a.pdf"', '"a.pdf", "b"'),
  ],
])('reports a collision over %s, and merges the rest either way', (_, mine, theirs) => {
  const [first, second] = [swap('Tue', 'Sun'), swap('UTC', 'Europe/Rome')];
  for (const [prefer, winner] of Object.entries({ mine, theirs })) {
    const { text, collisions } = mergeTurtle(BASE, first(mine(BASE)), second(theirs(BASE)), prefer);
    expect([text, collisions.length]).toEqual([first(second(winner(BASE))), 1]);
  }
});
