import { expect, test } from 'vitest';
import { decodeCalendar } from '../../src/profile/calendar/decode.js';
import { importCalendar } from '../../src/profile/import.js';
import { Schedule } from '../../src/profile/schedule.js';
import { RuleSet } from '../../src/rules/rule-set.js';
import { listSlots, profileIn, profileOf } from '../support/profiles.js';

const block = (name, lines) => `BEGIN:${name}\n${lines.replaceAll(' | ', '\n')}\nEND:${name}\n`;
const event = (lines) => block('VEVENT', `UID:a | SUMMARY:a | ${lines}`);

async function imported(parts, zone = 'Europe/Berlin') {
  const ics = block('VCALENDAR', parts.join(''));
  const { text, summary } = importCalendar(ics, '', { file: 'c.ics', zone });
  expect(summary.warnings).toEqual([]);
  expect(importCalendar(ics, text, { file: 'c.ics', zone }).text).toBe(text);
  return profileIn(text);
}
const starts = async (parts, zone?) =>
  listSlots(await imported(parts, zone), '2026-12-30', '2028-01-01').map((slot) => slot.slice(5, 16));

test('reads a line that is folded at every byte, inside characters too', () => {
  const title = 'Frühstück im Café ☕🥐';
  const folded = [...Buffer.from(title)].flatMap((byte) => [byte, ...Buffer.from('\r\n ')]);
  const text = decodeCalendar(Buffer.concat([Buffer.from('SUMMARY:'), Buffer.from(folded)]), 'c.ics');
  expect(text.replaceAll('\r\n ', '')).toBe(`SUMMARY:${title}`);
  expect(text.split('\n')).toHaveLength(Buffer.byteLength(title) + 1);
});

const zone = (winter, summer, back, forward) =>
  block(
    'VTIMEZONE',
    `TZID:Custom | ${block('STANDARD', `DTSTART:16010101T020000 | TZOFFSETFROM:${summer} | TZOFFSETTO:${winter} | RRULE:FREQ=YEARLY;${back}`)}` +
      block(
        'DAYLIGHT',
        `DTSTART:16010101T020000 | TZOFFSETFROM:${winter} | TZOFFSETTO:${summer} | RRULE:FREQ=YEARLY;${forward}`,
      ),
  );
const ALMOST_BERLIN = zone('+0100', '+0200', 'BYDAY=-1SU;BYMONTH=10', 'BYDAY=-1SU;BYMONTH=3');
const UNHEARD_OF = zone(
  '-0315',
  '-0245',
  'BYMONTHDAY=9;BYMONTH=8;UNTIL=20280101T000000Z',
  'BYDAY=4TU;BYMONTH=3',
);

test.each([
  [ALMOST_BERLIN, 'WEEKLY;COUNT=2', ['2027-03-22T08:00', '2027-03-29T07:00']],
  [UNHEARD_OF, 'WEEKLY;COUNT=2', ['2027-03-22T12:15', '2027-03-29T11:45']],
  [UNHEARD_OF, 'MONTHLY;INTERVAL=20;COUNT=3', ['2027-03-22T12:15', '2028-11-22T11:45', '2030-07-22T11:45']],
])("follows a calendar's own zone (%#)", async (definition, rule, expected) => {
  const profile = await imported(
    [definition, event(`DTSTART;TZID=Custom:20270322T090000 | RRULE:FREQ=${rule}`)],
    'UTC',
  );
  const found = new Schedule(profile).between(0, Date.parse('2040-01-01'));
  expect(found.map(({ start }) => new Date(start).toISOString().slice(0, 16))).toEqual(expected);
});

const DUTY = 'DTSTART:20270301T080000 | RRULE:FREQ=WEEKLY;COUNT=3';
const MOVED = event('RECURRENCE-ID:20270308T080000 | DTSTART:20270308T130000 | SEQUENCE:1');

test.each([
  [`${DUTY} | EXDATE:20270308T080000 | SEQUENCE:2`, ['03-01T08:00', '03-15T08:00']],
  [`${DUTY.replace('=3', '=1')} | SEQUENCE:2`, ['03-01T08:00']],
  [`${DUTY} | SEQUENCE:2`, ['03-01T08:00', '03-08T13:00', '03-15T08:00']],
  // Some programs list a moved instance among the exceptions as well.
  [`${DUTY} | EXDATE:20270308T080000 | SEQUENCE:1`, ['03-01T08:00', '03-08T13:00', '03-15T08:00']],
])('a moved instance lasts until a newer series drops it: %s', async (series, expected) => {
  expect(await starts([event(`${DUTY} | SEQUENCE:1`), MOVED, event(series)])).toEqual(expected);
});

test('takes the later of two changes that name one instance in different zones', async () => {
  const again = event('RECURRENCE-ID:20270308T070000Z | DTSTART:20270308T150000 | SEQUENCE:2');
  expect(await starts([event(DUTY), again, MOVED])).toEqual(['03-01T08:00', '03-08T15:00', '03-15T08:00']);
});

const fromNowOn = (was, is) => event(`RECURRENCE-ID;RANGE=THISANDFUTURE:2027${was}00 | DTSTART:2027${is}00`);

test.each([
  [
    'MONTHLY;BYDAY=1MO;COUNT=5',
    [fromNowOn('0301T0900', '0302T0900')],
    '01-04T09 02-01T09 03-02T09 04-06T09 05-04T09',
  ],
  [
    'MONTHLY;BYDAY=1MO;COUNT=5',
    [fromNowOn('0201T0900', '0129T1000'), fromNowOn('0405T0900', '0406T0900')],
    '01-04T09 01-29T10 02-26T10 04-06T09 05-04T09',
  ],
  ['DAILY;BYHOUR=9,15;COUNT=4', [fromNowOn('0104T1500', '0104T1600')], '01-04T09 01-04T16 01-05T10 01-05T16'],
])('moves this and future instances of FREQ=%s', async (rule, changes, expected) => {
  const found = await starts([event(`DTSTART:20270104T090000 | RRULE:FREQ=${rule}`), ...changes]);
  expect(found.map((start) => start.slice(0, 8)).join(' ')).toBe(expected);
});

test.each([
  ['WEEKLY;BYDAY=SA,SU', '01 04 05 06'],
  ['WEEKLY;BYDAY=SA,SU;COUNT=1', '01 03 04 05 06'],
  ['DAILY;INTERVAL=2', '02 04 06'],
  ['DAILY;UNTIL=20270104T080000Z', '05 06'],
])('applies EXRULE:FREQ=%s', async (rule, days) => {
  const found = await starts([
    event(`DTSTART:20270101T090000 | RRULE:FREQ=DAILY;COUNT=6 | EXRULE:FREQ=${rule}`),
  ]);
  expect(found.map((start) => start.slice(3, 5)).join(' ')).toBe(days);
});

test('ends a series that its EXRULE leaves nothing of', async () => {
  expect(await starts([event('DTSTART:20270101T090000 | RRULE:FREQ=HOURLY | EXRULE:FREQ=HOURLY')])).toEqual(
    [],
  );
});

test.each([
  ['20270102T230000Z', 'Europe/Berlin'],
  ['20270102T230000Z', 'UTC'],
  ['20270102T183000Z', 'Asia/Kolkata'],
  ['20270102T110000Z', 'Pacific/Auckland'],
  ['20270103T080000Z', 'America/Los_Angeles'],
  ['20270103T235959Z', 'Europe/Berlin'],
])('an all-day series until %s has its last day in %s', async (until, ownerZone) => {
  const found = await starts(
    [event(`DTSTART;VALUE=DATE:20270101 | RRULE:FREQ=DAILY;UNTIL=${until}`)],
    ownerZone,
  );
  expect(found).toEqual(['01-01T00:00', '01-02T00:00', '01-03T00:00']);
});

test('a profile and its rules take a name in NFC and in NFD as one', async () => {
  const nfd = (text) => text.normalize('NFD');
  const profile = await profileOf(`${nfd(':café a dp:Activity ; dp:topic "Crème" .')}
    [] dp:start "08:00" ; dp:end "09:00" ; dp:activity :café, "café" .`);
  expect(profile.activities).toMatchObject([{ name: 'café', topics: ['crème'] }]);
  const conditions = { all: [{ fact: 'activity', operator: 'equal', value: nfd('Café') }] };
  const rules = RuleSet.defaults().with(
    JSON.stringify({ conditions, event: { type: 'utility', params: { value: 3 } } }),
    'r.json',
  );
  expect(
    (await rules.assess(profile, { now: 0, location: undefined, beliefs: {} })).activities[0].utility,
  ).toBe(3);
});
