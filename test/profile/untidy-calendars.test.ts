import { expect, test } from 'vitest';
import { importCalendar } from '../../src/profile/import.js';
import { Schedule } from '../../src/profile/schedule.js';
import { profileIn } from '../support/profiles.js';

const block = (name, lines) => `BEGIN:${name}\n${lines.replaceAll(' | ', '\n')}\nEND:${name}\n`;
const event = (lines, uid = 'a') => block('VEVENT', `UID:${uid} | ${lines} | DTSTART:20270302T100000`);
const calendar = (...parts) => block('VCALENDAR', parts.join(' | '));
const run = (ics, text = '', file = 'c.ics') => importCalendar(ics, text, { file, zone: 'UTC' }).text;
const occurrencesIn = async (text) =>
  new Schedule(await profileIn(text)).between(0, Date.parse('2027-03-20'));
const occurrences = (...parts) => occurrencesIn(run(calendar(...parts)));
const starts = (found) => found.map(({ start }) => new Date(start).toISOString().slice(5, 16));

const APPLE = 'X-APPLE-STRUCTURED-LOCATION;VALUE=URI;X-TITLE=';

test.each([
  [`${APPLE}1 Quay Road | Port Town:geo:50.1,-4.2`, { name: '50.1, -4.2', at: { lat: 50.1, lon: -4.2 } }],
  [`${APPLE}"Quay | Port Town, UK":geo:50.1,-4.2`, { at: { lat: 50.1, lon: -4.2 } }],
  [`${APPLE}The 12" Club | London:geo:50.1,-4.2`, { at: { lat: 50.1, lon: -4.2 } }],
  ['LOCATION:1 Quay Road | Port Town', { name: '1 Quay Road Port Town' }],
  ['LOCATION:Room 4\\; https://zoom.us/j/1?pwd=secret', { name: 'Room 4' }],
])('reads the place in %s', async (lines, place) => {
  expect(await occurrences(event(lines))).toMatchObject([{ place }]);
});

test('a location that is only a link is no place', async () => {
  const [{ place, links }] = await occurrences(event('LOCATION:https://example.org/programme'));
  expect([place, links]).toEqual([undefined, ['https://example.org/programme']]);
});

test.each([
  ['Canceled: Review', 0],
  ['Abgesagt: Review', 0],
  ['Annulé : Review', 0],
  ['Declined: Review', 0],
  ['Cancelled orders: review', 1],
])('the title "%s" gives %i slots', async (title, count) => {
  expect(await occurrences(event(`SUMMARY:${title}`))).toHaveLength(count);
});

const ME = 'X-WR-CALNAME:me@example.org';
const answer = (status) =>
  `ORGANIZER:mailto:host@example.net | ATTENDEE;PARTSTAT=${status}:mailto:me@example.org`;
const WEEKLY = 'RRULE:FREQ=WEEKLY;COUNT=3';
const second = (lines) =>
  block('VEVENT', `UID:a | RECURRENCE-ID:20270309T100000 | DTSTART:20270309T100000 | ${lines}`);

test.each([
  ['an event', [event(answer('DECLINED'))], []],
  [
    'one instance',
    [event(`${WEEKLY} | ${answer('ACCEPTED')}`), second(answer('DECLINED'))],
    ['03-02T10:00', '03-16T10:00'],
  ],
  [
    'all but one instance',
    [event(`${WEEKLY} | ${answer('DECLINED')}`), second(answer('ACCEPTED'))],
    ['03-09T10:00'],
  ],
  [
    'nothing, though a guest did',
    [event('ORGANIZER:mailto:me@example.org | ATTENDEE;PARTSTAT=DECLINED:mailto:b@example.org')],
    ['03-02T10:00'],
  ],
])('the owner declined %s', async (_, events, expected) => {
  expect(starts(await occurrences(ME, ...events))).toEqual(expected);
});

test('a cancellation makes no slot, and takes away that of its invitation', async () => {
  const cancellation = calendar('METHOD:CANCEL', event('SUMMARY:Review'));
  expect(await occurrencesIn(run(cancellation))).toEqual([]);
  const invited = run(calendar(event('SUMMARY:Review'), event('SUMMARY:Lunch', 'b')));
  expect(await occurrencesIn(run(cancellation, invited, 'cancel.ics'))).toMatchObject([
    { activities: ['Lunch'] },
  ]);
});

const zone = (offset) =>
  block(
    'VTIMEZONE',
    `TZID:Own | ${block('STANDARD', `DTSTART:16010101T000000 | TZOFFSETFROM:${offset} | TZOFFSETTO:${offset}`)}`,
  );
const zoned = (uid) => event('SUMMARY:x', uid).replace('DTSTART', 'DTSTART;TZID=Own');

test.each([
  [
    'names',
    calendar('X-WR-TIMEZONE:America/New_York', event('SUMMARY:West')),
    calendar('X-WR-TIMEZONE:Asia/Tokyo', event('SUMMARY:East', 'b')),
  ],
  ['defines', calendar(zone('-0500'), zoned('a')), calendar(zone('+0900'), zoned('b'))],
])('each of several joined calendars keeps the zone that it %s', async (_, west, east) => {
  for (const joined of [west + east, `${west.trimEnd()}\uFEFF${east}${calendar('METHOD:CANCEL')}`])
    expect(starts(await occurrencesIn(run(joined)))).toEqual(['03-02T01:00', '03-02T15:00']);
});

test('an occurrence has its guests, and one series however it was changed', async () => {
  const people = `${answer('ACCEPTED')} | ATTENDEE;CN="Quay, Ann":mailto:ann@example.com | ATTENDEE:mailto:bo@example.org`;
  const found = await occurrences(
    ME,
    event(`${WEEKLY} | ${people}`),
    second('SUMMARY:Other'),
    event('SUMMARY:b', 'b'),
  );
  const series = found.filter(({ activities }) => activities[0] !== 'b');
  expect(new Set(found.map((each) => each.series)).size).toBe(2);
  expect(series).toMatchObject(
    Array(3).fill({
      series: series[0].series,
      guests: ['host@example.net', 'Quay, Ann <ann@example.com>', 'bo'],
    }),
  );
});
