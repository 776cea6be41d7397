import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyEdit } from '../../src/api/week/apply.js';
import { parseEdit } from '../../src/api/week/edits.js';
import { packagePath } from '../../src/node/paths.js';
import { Schedule } from '../../src/profile/schedule.js';
import { Draft } from '../../src/profile/write/draft.js';

const HEAD = '@prefix dp: <urn:daypack:> .\n@prefix : <urn:me:> .\n:me a dp:Profile ; dp:zone "UTC" .\n';
const SIMPLE = `${HEAD}:work a dp:Activity ; dp:needs <urn:x:mail> . # mine
[] a dp:Slot ; dp:days "Mon Wed" ; dp:start "09:00" ; dp:end "17:00" ; dp:activity :work ; dp:place "Office" . # long\n`;
// Everything in place, in a namespace of its own and with the paper's names.
const NESTED = `@prefix p: <urn:paper:> .
p:me a p:Profile ; p:zone "UTC" ; p:hasTime [ # morning
  p:startHrs 9 ; p:startMins 30 ; p:endHrs 10 ;
  p:hasActivity [ p:name "work" ; p:needs <urn:x:mail> ; <urn:other:colour> "red" ] ; # the only mention
  p:hasLocation [ p:name "Office" ; p:lat 1 ; p:long 2 ]
] .\n`;
const edited = (text, ...edits) =>
  edits.reduce((sofar, edit) => applyEdit(new Draft(sofar), parseEdit(edit)).text, text);
const after = (text, ...edits) => new Draft(edited(text, ...edits)).profile;
const move = (days, startHours, endHours = startHours, weekday = 1) => ({
  kind: 'move-slot',
  index: 0,
  weekday,
  days,
  startSeconds: startHours * 3600,
  endSeconds: endHours * 3600,
});

it('adds a one-off slot that ends at midnight', () => {
  const edit = {
    kind: 'add-one-off',
    date: '2031-03-05',
    startSecond: 23 * 3600,
    endSecond: 0,
    activities: ['work'],
  };
  expect(after(HEAD, edit).slots).toMatchObject([
    { kind: 'dated', startWall: Date.UTC(2031, 2, 5, 23), endWall: Date.UTC(2031, 2, 6) },
  ]);
});

it('adds and removes a file, however its path was written', () => {
  const file = (kind, path) => ({ kind: `${kind}-file`, name: 'work', path });
  const text = SIMPLE.replace('dp:needs', 'dp:file "./site/old/" ; dp:needs');
  expect(after(text, file('add', 'site\\a.pdf'), file('remove', 'site/old')).activities[0].files).toEqual([
    'site/a.pdf',
  ]);
  expect(() => edited(text, file('add', '/home/me/a.pdf'))).toThrow(/can never be fetched/);
});

it('adds and removes pages, with and without a depth', () => {
  const page = (kind, path, depth) => ({
    kind: `${kind}-page`,
    name: 'work',
    url: `https://example.org/${path}`,
    depth,
  });
  const text = edited(SIMPLE, page('add', 'a', 0), page('add', 'b', 2));
  expect(after(text, page('remove', 'a')).activities[0].pages).toEqual([
    { url: 'https://example.org/b', depth: 2 },
  ]);
  expect(edited(text, page('remove', 'a'), page('remove', 'b'))).not.toContain('example.org');
});

describe('moving a slot', () => {
  it.each([
    [move(0, 0.5), '"Mon Wed" ; dp:start "09:30" ; dp:end "17:30"'],
    [move(0, 0, 8), '"Mon Wed" ; dp:start "09:00" ; dp:end "01:00"'],
    [move(1, 0), '"Tue Wed" ; dp:start "09:00" ; dp:end "17:00"'],
    [move(2, 0), '"Mon Wed" ; dp:start "09:00" ; dp:end "17:00"'],
    [move(0, -10), '"Tue Sun" ; dp:start "23:00" ; dp:end "07:00"'],
  ])('changes only its days and hours: %j', (edit, expected) => {
    expect(edited(SIMPLE, edit)).toBe(
      SIMPLE.replace('"Mon Wed" ; dp:start "09:00" ; dp:end "17:00"', expected),
    );
  });

  it('refuses to turn it inside out', () => {
    expect(() => edited(SIMPLE, move(0, 0, -8))).toThrow(/ends after it starts/);
  });

  it("reads and replaces the paper's hours", () => {
    expect(after(NESTED, move(0, 1)).slots).toMatchObject([
      { startSecond: 10.5 * 3600, endSecond: 11 * 3600 },
    ]);
  });

  it.each([
    'dp:start "2026-03-06T09:00" ; dp:end "2026-03-06T10:00" ; dp:repeat "FREQ=WEEKLY;INTERVAL=2;BYDAY=FR,SU;UNTIL=20260417T090000Z" ; dp:except "2026-03-20T09:00", "2026-04-03" ; dp:also "2026-05-01T08:00"',
    'dp:start "2026-03-06" ; dp:end "2026-03-07"',
  ])('moves every occurrence of a dated one alike: %s', (times) => {
    const text = `${HEAD}[] a dp:Slot ; dp:activity "a" ; ${times} .`;
    const spans = (profile, byHours) =>
      new Schedule(profile)
        .between(0, Date.UTC(2027, 0))
        .map(({ start, end }) => [start, end].map((time) => time + byHours * 3_600_000));
    expect(spans(after(text), 0).length).toBeGreaterThan(0);
    for (const hours of [0, 2])
      expect(spans(after(text, move(1, hours)), 0)).toEqual(spans(after(text), 24 + hours));
  });

  it('says when a rule cannot follow', () => {
    const text = `${HEAD}[] dp:activity "a" ; dp:start "2026-03-02T09:00" ; dp:end "10:00" ; dp:repeat "FREQ=MONTHLY;BYDAY=1MO" .`;
    expect(() => edited(text, move(1, 0))).toThrow(/change only this one/);
  });

  it('makes a learned one written', () => {
    expect(
      after(SIMPLE.replace('"Office"', '"Office" ; dp:confidence 0.5'), move(0, 1)).slots[0].confidence,
    ).toBeUndefined();
  });
});

describe.each([
  ['weekly', 'dp:days "Mon" ; dp:start "09:00" ; dp:end "10:00"'],
  ['dated', 'dp:start "2026-03-02T09:00" ; dp:end "10:00" ; dp:repeat "FREQ=WEEKLY"'],
  [
    'foreign',
    'dp:start "2026-03-02T18:00" ; dp:end "19:00" ; dp:repeat "FREQ=WEEKLY" ; dp:zone "Asia/Tokyo"',
  ],
])('one occurrence of a %s series', (_, times) => {
  const text = `${HEAD}[] a dp:Slot ; dp:activity "a" ; dp:place "Quay" ; dp:mentions "plan.pdf" ; ${times} .`;
  const skip = { kind: 'skip-occurrence', index: 0, time: Date.UTC(2026, 2, 9, 9), keep: false };
  const march = (profile) => new Schedule(profile).between(Date.UTC(2026, 2, 1), Date.UTC(2026, 2, 20));
  const starts = (profile) => march(profile).map(({ start }) => new Date(start).toISOString().slice(8, 13));

  it('is skipped, and stays so when the hours of the series change', () => {
    expect(starts(after(text, skip))).toEqual(['02T09', '16T09']);
    const moved = edited(text, skip, move(0, 2));
    expect(starts(after(moved))).toEqual(['02T11', '16T11']);
    expect(moved.includes('dp:days')).toBe(text.includes('dp:days'));
  });

  it('is moved alone, with its place and what it mentions', () => {
    expect(march(after(text, { ...skip, keep: true }))).toEqual(march(after(text)));
    expect(starts(after(text, { ...skip, keep: true }, { ...move(1, 3), index: 1 }))).toEqual([
      '02T09',
      '10T12',
      '16T09',
    ]);
  });
});

describe.each([
  ['plain', SIMPLE],
  ['nested', NESTED],
])('a %s profile', (_, text) => {
  it('keeps an activity and its needs when its slot goes or takes another', () => {
    for (const edit of [
      { kind: 'remove-slot', index: 0 },
      { kind: 'set-slot', index: 0, activities: ['play'], place: '' },
    ]) {
      const { activities, slots } = after(text, edit);
      expect(activities.find(({ name }) => name === 'work').needs).toHaveLength(1);
      expect(slots.map((slot) => [slot.activities, slot.place])).toEqual(
        edit.activities ? [[['play'], undefined]] : [],
      );
    }
  });

  describe('when the name in a slot changes', () => {
    const secret = edited(text, { kind: 'set-activity', name: 'work', private: true });
    const named = { kind: 'name-slot', index: 0, name: 'job' };
    const summary = ({ activities }) =>
      activities.map((each) => [each.name, each.private, each.needs.length]).sort();
    const second = { kind: 'add-slot', weekdays: [7], startSecond: 0, endSecond: 900, activities: ['work'] };

    it('takes the needs and the private mark along', () => {
      expect(summary(after(secret, named))).toEqual([['job', true, 1]]);
    });

    it("leaves them to the other slots and the calendar's events as well", () => {
      const both = [
        ['job', true, 1],
        ['work', true, 1],
      ];
      const profile = after(secret, second, named);
      expect([summary(profile), profile.slots.map((slot) => slot.activities)]).toEqual([
        both,
        [['job'], ['work']],
      ]);
      expect(summary(applyEdit(new Draft(secret), named, [{ activities: ['Work'] }]).profile)).toEqual(both);
    });

    it('joins an activity that exists, and removes only an empty one', () => {
      const placeholder = { ...second, activities: ['New activity'] };
      expect(summary(after(secret, placeholder, { ...named, index: 1, name: 'work' }))).toEqual([
        ['work', true, 1],
      ]);
      expect(summary(after(secret, { kind: 'add-activity', name: 'job' }, named))).toEqual([
        ['job', false, 0],
        ['work', true, 1],
      ]);
    });
  });

  it('renames everywhere', () => {
    const { slots, places, activities } = after(
      text,
      { kind: 'set-activity', name: 'work', rename: 'Job "1"', private: true, topics: ['Mail'] },
      { kind: 'set-place', name: 'Office', rename: 'HQ', at: { lat: -1e-7, lon: 4 }, radiusMetres: 50 },
    );
    expect(slots).toMatchObject([{ activities: ['Job "1"'], place: 'HQ' }]);
    expect(places).toEqual([{ name: 'HQ', at: { lat: -1e-7, lon: 4 }, radiusMetres: 50 }]);
    expect(activities).toMatchObject([{ name: 'Job "1"', private: true, topics: ['mail'] }]);
  });

  it('removes an activity with its slots, and a place from its slots', () => {
    expect(after(text, { kind: 'remove-activity', name: 'work' })).toMatchObject({
      activities: [],
      slots: [],
    });
    const { places, slots } = after(text, { kind: 'remove-place', name: 'Office' });
    expect([places, slots.map(({ place }) => place)]).toEqual([[], [undefined]]);
  });

  it('adds and removes needs', () => {
    const name = 'work';
    const more = edited(
      text,
      { kind: 'add-need', name, query: { predicate: 'ex:price' } },
      { kind: 'add-need', name, query: { category: 'cafe', k: 2 } },
    );
    expect(after(more, { kind: 'remove-need', name, index: 1 }).activities[0].needs).toEqual([
      { query: { subject: '<urn:x:mail>' }, standing: false },
      { query: { category: 'cafe', k: 2 }, standing: false },
    ]);
  });

  it.each([
    [{ kind: 'add-activity', name: 'WORK' }, /there already/],
    [{ kind: 'set-owner', zone: 'Berlin' }, /Europe\/Berlin/],
    [{ kind: 'add-need', name: 'work', query: { subject: 'nope:x' } }, /prefix "nope:" is unknown/],
    [{ kind: 'set-place', name: 'Office', radiusMetres: null }, /^a radius is a number from 1 to/],
    [{ kind: 'set-place', name: 'Office', at: { lat: 95, lon: 0 } }, /^a latitude is a number from -90/],
    [{ kind: 'remove-slot', index: 7 }, /no longer/],
  ])('refuses %j', (edit, message) => {
    expect(() => edited(text, edit)).toThrow(message);
  });
});

it('keeps the comments and the unknown triples of any profile through any edits', () => {
  const foreign = '\n<urn:other:a> <urn:other:b> ( 1 [ <urn:other:c> "d"@en ] ) . # not ours\n';
  const shipped = ['driver', 'seller', 'stockbroker', 'student'].map((name) =>
    readFileSync(packagePath(`profiles/${name}.ttl`), 'utf8'),
  );
  const comments = (text) => (text.match(/(?<=^|\s)# .*/gm) ?? []).map((each) => each.trim()).sort();
  const choices = ({ slots, activities, places }, pick, word) => {
    const [index, { name } = {}, place] = [
      pick % slots.length,
      activities[pick % activities.length],
      places[pick % places.length],
    ];
    return [
      { kind: 'add-slot', weekdays: [2], startSecond: 0, endSecond: 900, activities: [word] },
      { kind: 'set-owner', name: word, likes: [word] },
      ...(slots.length > 0
        ? [
            { ...move(1, 3), index },
            { kind: 'remove-slot', index },
            { kind: 'name-slot', index, name: word },
            { kind: 'set-slot', index, activities: [word], place: word },
          ]
        : []),
      ...(name
        ? [
            { kind: 'set-activity', name, rename: word },
            { kind: 'remove-activity', name },
            { kind: 'add-need', name, query: { category: word } },
          ]
        : []),
      ...(place
        ? [
            { kind: 'remove-place', name: place.name },
            { kind: 'set-place', name: place.name, rename: word },
          ]
        : []),
    ];
  };
  const step = fc.tuple(
    fc.nat(),
    fc.nat(),
    fc.constantFrom('<script>', '=cmd()', '\u001b[31m', '" . <a> <b> "', 'a\\'),
  );
  const check = (source, steps) => {
    let text = source + foreign;
    for (const [count, [choice, pick, word]] of steps.entries()) {
      const edits = choices(new Draft(text).profile, pick, `${count}${word}`);
      text = edited(text, edits[choice % edits.length]);
    }
    expect(text).toContain(foreign.trim());
    expect(comments(text)).toEqual(comments(source + foreign));
  };
  fc.assert(
    fc.property(
      fc.constantFrom(SIMPLE, NESTED, ...shipped),
      fc.array(step, { minLength: 2, maxLength: 5 }),
      check,
    ),
    { seed: 3, numRuns: Number(process.env.RUNS ?? 40) },
  );
});
