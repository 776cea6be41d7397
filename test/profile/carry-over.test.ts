import { expect, test } from 'vitest';
import { applyEdit } from '../../src/api/week/apply.js';
import { importCalendar } from '../../src/profile/import.js';
import { Schedule } from '../../src/profile/schedule.js';
import { addToProfile } from '../../src/profile/write/add.js';
import { Draft } from '../../src/profile/write/draft.js';

const calendar = (...events) =>
  `BEGIN:VCALENDAR\n${events.map((lines) => `BEGIN:VEVENT\n${lines.replaceAll(' | ', '\n')}\nEND:VEVENT\n`).join('')}END:VCALENDAR\n`;
const visit = (title = 'Visit', day = '02') =>
  `UID:a | SUMMARY:${title} | DTSTART:202703${day}T100000Z | DURATION:PT1H | LOCATION:Quay`;

function run(text, ...events) {
  const once = (from) => importCalendar(calendar(...events), from, { file: 'c.ics', zone: 'UTC' }).text;
  const after = once(text);
  expect(once(after)).toBe(after);
  return after;
}

function added(text, addition) {
  const draft = new Draft(text);
  addToProfile(draft, { activity: 'Visit', ...addition });
  return draft.finish().text;
}

function agenda(text) {
  const { profile } = new Draft(text);
  return new Schedule(profile).between(0, Date.parse('2027-03-20')).map(({ start, activities }) => {
    const {
      name,
      private: isPrivate,
      files = [],
    } = profile.activities.find((each) => each.name === activities[0]);
    return [
      new Date(start).toISOString().slice(8, 13),
      name,
      ...files,
      ...(isPrivate ? ['private'] : []),
    ].join(' ');
  });
}

const MINE = { files: ['drawings'], private: true };

test('needs and privacy follow an event through new titles and times', () => {
  const renamed = run(added(run('', visit()), MINE), visit('Quay visit'));
  expect(agenda(renamed)).toEqual(['02T10 Quay visit drawings private']);
  const more = added(renamed, { activity: 'Quay visit', files: ['rams.pdf'] });
  expect(agenda(run(more, visit('Handover', '04')))).toEqual(['04T10 Handover drawings rams.pdf private']);
});

test('every kind of need follows, but for what was learned', () => {
  const written = `[] dp:name "Visit" ; dp:topic "quay" ; dp:page [ dp:url "https://example.org/" ; dp:depth 1 ] ;
    dp:sparql "ASK { ?s geo:lat ?o }" ; dp:needs <urn:a>, [ dp:category "cafe" ; dp:k 2 ; dp:standing true ] .`;
  const learned = '[] dp:name "Visit" ; dp:needs [ dp:subject <urn:b> ; dp:confidence 0.5 ] .';
  const [before] = new Draft(run('', visit()) + written).profile.activities;
  const { activities } = new Draft(run(run('', visit()) + written + learned, visit('New'))).profile;
  expect(activities.find(({ name }) => name === 'New')).toEqual({ ...before, name: 'New' });
});

test('another event of the old title keeps them too', () => {
  const other = visit('Visit', '09').replace('UID:a', 'UID:b');
  expect(agenda(run(added(run('', visit(), other), MINE), visit('New'), other))).toEqual([
    '02T10 New drawings private',
    '09T10 Visit drawings private',
  ]);
});

const SERIES = `${visit()} | RRULE:FREQ=WEEKLY;COUNT=3`;
const CHANGED = `${visit('Roof only', '11')} | RECURRENCE-ID:20270309T100000Z`;

test('an instance with a title of its own has those of its series', () => {
  expect(agenda(run(added(run('', SERIES), MINE), SERIES, CHANGED))[1]).toBe(
    '11T10 Roof only drawings private',
  );
});

test("the owner's move holds, and an instance that the calendar then moves is there once", () => {
  const move = { kind: 'move-slot', index: 0, weekday: 2, days: 1, startSeconds: 3600, endSeconds: 3600 };
  const moved = applyEdit(new Draft(run('', `${SERIES} | EXDATE:20270316T100000Z`)), move).text;
  expect(agenda(run(moved, `${SERIES.replace('Visit', 'New')} | EXDATE:20270316T100000Z`, CHANGED))).toEqual([
    '03T11 New',
    '11T10 Roof only',
  ]);
});

test("adding a need at an event's time makes no second slot", () => {
  const text = added(run('', SERIES), {
    ...MINE,
    slot: { start: '2027-03-09T10:00', end: '2027-03-09T11:00' },
  });
  expect(agenda(text)).toHaveLength(3);
});

test('an event that becomes private makes its activity private, until the owner says otherwise', () => {
  const secret = `${visit()} | CLASS:PRIVATE`;
  const marked = run(run('', visit()), secret);
  expect(agenda(marked)).toEqual(['02T10 Visit private']);
  const opened = applyEdit(new Draft(marked), { kind: 'set-activity', name: 'Visit', private: false }).text;
  expect(agenda(run(opened, secret))).toEqual(['02T10 Visit']);
  const renamed = run('', visit()).replace('"Visit"', '"Mine"');
  expect(agenda(run(renamed, secret))).toEqual(['02T10 Mine private']);
});

// As release 90fd484 wrote it, on an import and then "profile add" with the event's time.
const RELEASED = `@prefix dp: <urn:daypack:> .

[] a dp:Profile ;
  dp:zone "Europe/Berlin" .

[] a dp:Calendar ;
  dp:name "c.ics" ;
  dp:imported "ypeBEsobvcr6" .

[] a dp:Slot ;
  dp:activity "Visit" ;
  dp:start "2027-03-02T11:00" ;
  dp:end "2027-03-02T12:00" ;
  dp:zone "Europe/Berlin" ;
  dp:place "Quay" ;
  dp:imported "ypeBEsobvcr6 18p1121 a4x6fo - - e5wwbc" .

[] a dp:Activity ;
  dp:name "Visit" ;
  dp:file "a" .

[] a dp:Slot ;
  dp:start "2027-03-02T11:00" ;
  dp:end "2027-03-02T12:00" ;
  dp:activity "Visit" .
`;

test("a released profile's second slot for an event goes when the event moves", () => {
  const again = (event) => importCalendar(calendar(event), RELEASED, { file: 'c.ics' }).text;
  expect(again(visit())).toBe(RELEASED);
  expect(agenda(again(visit('New', '04')))).toEqual(['04T10 New a']);
});
