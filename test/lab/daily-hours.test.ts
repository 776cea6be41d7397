import { expect, test } from 'vitest';
import { outagesOutside, parseDailyHours } from '../../src/lab/simulator/daily-hours.js';
import { fileWith, runsOf, sizes } from './files.js';

const span = (start, end) => ({ start: Date.parse(start), end: Date.parse(end) });

test('the hours of a link follow local time when the clocks change', () => {
  const days = span('2025-03-29T00:00Z', '2025-03-30T12:00Z');
  expect(outagesOutside([parseDailyHours('04:00-05:00')], days, 'Europe/Berlin')).toEqual([
    span('2025-03-29T00:00Z', '2025-03-29T03:00Z'),
    span('2025-03-29T04:00Z', '2025-03-30T02:00Z'),
    { start: Date.parse('2025-03-30T03:00Z'), end: Infinity },
  ]);
});

test.each(['4', '04:00', '04:00-04:00', '04:00-25:00', '1:00-2:00-3:00'])(
  '%s is refused as hours',
  (text) => {
    expect(() => parseDailyHours(text)).toThrow(/write/);
  },
);

test.each([
  ['23:00-01:00', 2],
  ['00:00-24:00', 3],
  ['04:00-05:00', 0],
])('with --online %s, %i of three new keys are answered', async (hours, answered) => {
  const trace = fileWith('t.csv', 'time,key\n2025-01-01T00:30,a\n2025-01-01T12:00,b\n2025-01-01T23:30,c\n');
  const options = { online: [parseDailyHours(hours)], warmup: 0, policies: ['lru'], sizes: sizes(10_000) };
  expect(await runsOf({ trace }, options)).toMatchObject([{ requests: 3, answered, prefetch: true }]);
});
