import { expect, it } from 'vitest';
import { parseTime, parseTimes } from '../../src/formats/time-text.js';

const zone = 'America/New_York';

it.each([
  '2012-04-13T18:30:00-04:00',
  '2012-04-13 22:30:00.000Z',
  '2012-04-13t18:30',
  '2012-04-13 22:30:00 UTC',
  '2012-04-14 00:30:00+02',
  '2012/04/13 18:30',
  '20120413T223000Z',
  '13.04.2012 18:30',
  '4/13/12 6:30 PM',
  'Fri Apr 13 22:30:00 +0000 2012',
  'Fri, 13 Apr 2012 22:30:00 GMT',
  'April 13th, 2012 at 6:30\u202fp.m.',
  '13-Apr-12 18:30',
  '1334356200',
  '1334356200000',
])('reads %s', (text) => {
  expect(parseTime(text, zone)).toBe(Date.UTC(2012, 3, 13, 22, 30));
});

it('settles the order of day and month over the column', () => {
  const [first] = parseTimes(['03/04/2012', '25/04/2012'], { zone });
  expect(first).toEqual({ at: Date.UTC(2012, 3, 3, 4), offsetMinutes: -240 });
});

it('is right on the days that the clocks change', () => {
  const times = parseTimes(['2012-03-11 01:30', '2012-03-11 03:30', '2012-11-04 01:30'], { zone });
  expect(times.map(({ at }) => new Date(at).toISOString().slice(11, 16))).toEqual([
    '06:30',
    '07:30',
    '05:30',
  ]);
});

it.each([
  [['03/04/2012'], /t.csv:2: .*day or the month first/],
  [['13/04/2012', '04/13/2012'], /t.csv:3: .*another order/],
  [['2012-02-30'], /not a real date/],
  [['2012-02-03 25:00'], /not a real date/],
  [['41012.77'], /spreadsheet/],
  [['1.33E+09'], /lost digits/],
  [['2012-04-13 18:30 XYZ'], /is not a time/],
])('refuses %j', (texts, message) => {
  expect(() => parseTimes(texts, { zone, file: 't.csv', lines: [2, 3] })).toThrow(message);
});
