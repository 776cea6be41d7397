import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CalendarFeed } from '../../src/node/calendars/feed.js';
import { readCalendar } from '../../src/node/calendars/read-calendar.js';
import { calendarName } from '../../src/profile/calendar/address.js';
import { MAX_CALENDAR_BYTES } from '../../src/profile/calendar/decode.js';
import { HOUR_MS, MINUTE_MS } from '../../src/util/clock.js';
import { scratch } from '../support/cli.js';
import { calendarOf, calendarServer, SECRET } from './calendar-server.js';

const GOOD = calendarOf('UID:a | SUMMARY:Visit | DTSTART:20270302T100000Z');

/** Its timers ring when the test says so. */
async function feedOf(address, data = undefined, now = 0) {
  const timers = new Set();
  const clock = {
    now: () => now,
    after(delayMs, task) {
      const timer = { delayMs, task };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  const [changes, problems] = [[], []];
  const feed = new CalendarFeed(address, {
    data,
    clock,
    onProblem: ({ message }) => problems.push(message),
    onChecked: async (isChanged) => void changes.push(isChanged),
  });
  onTestFinished(() => feed.stop());
  await feed.load();
  const ring = (delayMs) => [...timers].find((timer) => timer.delayMs === delayMs).task();
  return { feed, changes, problems, ring };
}

test('checks every 15 minutes, and takes a new time stamp for no change', async () => {
  const stamped = (time) => GOOD.replace('UID', `DTSTAMP:20270101T${time}Z\r\nUID`);
  const site = await calendarServer(stamped('100000'));
  const { feed, changes, ring } = await feedOf(site.address);
  await feed.check();
  site.reply = stamped('101500');
  ring(15 * MINUTE_MS);
  await vi.waitFor(() => expect(changes).toEqual([true, false]), 10_000);
  expect(feed.warning).toBeUndefined();
});

test.each([
  ['a login page', '<html><body>Sign in</body></html>', /signing in/],
  ['an empty reply', '', /empty reply/],
  ['half a calendar', GOOD.slice(0, -20), /cut short|has not ended/],
  ['a broken event', GOOD.replace('20270302T100000Z', 'soon'), /DTSTART/],
  ['a refusal', (response) => response.writeHead(401).end(SECRET), /status 401; check its address/],
  ['a broken link', (response) => response.destroy(), /cannot be reached/],
  [
    'endless redirects',
    (response) => response.writeHead(302, { location: `/${SECRET}` }).end(),
    /cannot be reached/,
  ],
  [
    'too much',
    (response) =>
      response
        .writeHead(200, { 'content-encoding': 'gzip' })
        .end(gzipSync(Buffer.alloc(MAX_CALENDAR_BYTES + 1), { level: 1 })),
    /over the limit of 32 MiB/,
  ],
])('keeps its copy through %s, and says why', async (_, reply, cause) => {
  const site = await calendarServer(GOOD);
  const { feed, problems } = await feedOf(site.address);
  await feed.check();
  site.reply = reply;
  await feed.check();
  expect(feed.copy.text).toBe(GOOD);
  expect(feed.warning).toMatch(cause);
  expect(feed.warning).not.toContain(SECRET);
  expect(problems).toEqual([feed.warning]);
  site.reply = GOOD;
  await feed.check();
  expect(feed.warning).toBeUndefined();
});

test('starts offline from its saved copy, which only its owner can read, and gives its age', async () => {
  const [site, data] = [await calendarServer(GOOD), scratch()];
  await (await feedOf(site.address, data)).feed.check();
  site.close();
  const { feed } = await feedOf(site.address, data, 3 * HOUR_MS);
  expect(feed.copy.text).toBe(GOOD);
  await feed.check();
  expect(feed.warning).toMatch(/cannot be reached .*is 3 h old/);
  const [file] = readdirSync(join(data, 'calendars'));
  expect(file).not.toContain(SECRET);
  expect(statSync(join(data, 'calendars', file)).mode & 0o777).toBe(0o600);
});

test('waits 5 s for a server that hangs, and its late reply does not undo a newer one', async () => {
  let hung;
  const site = await calendarServer((response) => {
    hung = response;
  });
  const { feed, ring } = await feedOf(site.address);
  const download = vi.spyOn(feed, 'download');
  const first = feed.check();
  await vi.waitFor(() => expect(hung).toBeDefined(), 10_000);
  ring(5000);
  await first;
  expect(feed.warning).toMatch(/slow to answer \(none of its events is known/);
  site.reply = GOOD;
  await feed.check();
  hung.end(GOOD.replace('Visit', 'Old'));
  await download.mock.results[0].value;
  expect([feed.copy.text, feed.warning]).toEqual([GOOD, undefined]);
});

test('takes webcal and a password, which does not follow a redirect to another origin', async () => {
  const other = await calendarServer(GOOD);
  const site = await calendarServer((response) => response.writeHead(302, { location: other.address }).end());
  expect(await readCalendar(site.address.replace('http://', 'webcal://me:p%40ss%@'))).toBe(GOOD);
  expect(site.requests[0].headers).toMatchObject({
    authorization: `Basic ${btoa('me:p@ss%')}`,
    'user-agent': expect.stringMatching(/^Mozilla\/5.0 .*Chrome\/\d+/),
  });
  expect(other.requests[0].headers.authorization).toBeUndefined();
});

test("a calendar's name holds nothing of its address but the host", () => {
  const name = calendarName(`webcal://me:${SECRET}@example.org/${SECRET}.ics?${SECRET}`);
  expect(name).toMatch(/^example\.org \([\da-f]{8}\)$/);
  expect(calendarName(`https://me:new@example.org/${SECRET}.ics?${SECRET}`)).toBe(name);
  expect(calendarName('https://me@example.org/other.ics')).not.toBe(name);
  for (const bad of [
    `htps://example.org/${SECRET}`,
    `https://me:${SECRET}/x@example.org/`,
    `<https://example.org/${SECRET}>`,
  ])
    expect(() => calendarName(bad)).toThrow(/^(?!.*s3cret).*not valid/);
});
