import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { LimitError } from '../../src/model/errors.js';
import { MAX_CALENDAR_BYTES } from '../../src/profile/calendar/decode.js';
import { importCalendar } from '../../src/profile/import.js';
import { Schedule } from '../../src/profile/schedule.js';
import { listSlots, profileIn } from '../support/profiles.js';
import { hasSharedData, sharedData } from '../support/shared-data.js';

const event = (lines) => `BEGIN:VEVENT\n${lines.replaceAll(' | ', '\n')}\nEND:VEVENT\n`;
const wrap = (body) => `BEGIN:VCALENDAR\n${body}END:VCALENDAR\n`;
const calendar = (...events) => wrap(events.map(event).join(''));
const run = (ics, text = '', options = {}) =>
  importCalendar(ics, text, { file: 'c.ics', zone: 'Europe/Berlin', ...options });
const slotsIn = async (text) => listSlots(await profileIn(text), '2026-03-01', '2026-04-10');
const startsIn = async (text) => (await slotsIn(text)).map((slot) => slot.slice(5, 16) + slot.slice(45));
const starts = (...events) => startsIn(run(calendar(...events)).text);

const GYM = 'UID:gym | SUMMARY:gym | DTSTART:20260302T090000 | DURATION:PT1H | RRULE:FREQ=WEEKLY;COUNT=3';
const TEA = 'UID:tea | SUMMARY:tea | DTSTART:20260303T160000 | DTEND:20260303T170000';

test.skipIf(!hasSharedData)('gives the expected occurrences of real calendars', async () => {
  const expected = Object.entries(JSON.parse(readFileSync(sharedData('calendars/expected.json'), 'utf8')));
  expect(expected).toHaveLength(12);
  for (const [name, { from, to, slots }] of expected) {
    // The library that made the list loses the last day of an Outlook all-day series.
    if (name.startsWith('issue_28'))
      slots.push(['2020-09-16T22:00Z', '2020-09-17T22:00Z'], ['2020-09-23T22:00Z', '2020-09-24T22:00Z']);
    const ics = readFileSync(sharedData(`calendars/${name}`), 'utf8');
    const { text } = run(ics);
    const found = new Schedule(await profileIn(text)).between(Date.parse(from), Date.parse(to));
    expect(
      new Set(
        found.filter(({ start }) => start >= Date.parse(from)).map(({ start, end }) => `${start},${end}`),
      ),
      name,
    ).toEqual(new Set(slots.map((slot) => slot.map(Date.parse).join())));
    expect(run(ics, text).text, name).toBe(text);
  }
});

test('applies exceptions, and moved and cancelled instances', async () => {
  expect(
    await starts(
      'UID:gym | RECURRENCE-ID:20260309T080000Z | DTSTART:20260310T120000',
      `${GYM.replace('=3', '=5')} | EXDATE:20260316T090000`,
      'UID:gym | RECURRENCE-ID:20260323T090000 | DTSTART:20260323T090000 | STATUS:CANCELLED',
      `${TEA} | STATUS:CANCELLED`,
    ),
  ).toEqual(['03-02T09:00 gym', '03-10T12:00 gym', '03-30T09:00 gym']);
});

test.each(['America/Los_Angeles', 'Pacific/Auckland'])(
  'an all-day exception removes its own day in %s',
  async (zone) => {
    const ics = calendar(
      'SUMMARY:a | DTSTART;VALUE=DATE:20260302 | RRULE:FREQ=DAILY;COUNT=3 | EXDATE;VALUE=DATE:20260303',
    );
    expect(await startsIn(run(ics, '', { zone }).text)).toEqual(['03-02T00:00 a', '03-04T00:00 a']);
  },
);

test('moves this and future instances', async () => {
  expect(
    await starts(
      `${GYM.replace('COUNT=3', 'COUNT=4;BYDAY=MO')} | EXDATE:20260316T090000`,
      'UID:gym | SUMMARY:swim | RECURRENCE-ID;RANGE=THISANDFUTURE:20260309T090000 | DTSTART:20260310T180000',
    ),
  ).toEqual(['03-02T09:00 gym', '03-10T18:00 swim', '03-24T18:00 swim']);
});

const observance = (kind, from, to, rule) =>
  `BEGIN:${kind}\nDTSTART:16010101T020000\nTZOFFSETFROM:${from}\nTZOFFSETTO:${to}\nRRULE:FREQ=YEARLY;${rule}\nEND:${kind}\n`;
const CUSTOM = `BEGIN:VTIMEZONE\nTZID:Custom\n${observance('STANDARD', '-0400', '-0500', 'BYDAY=1SU;BYMONTH=11')}${observance('DAYLIGHT', '-0500', '-0400', 'BYDAY=2SU;BYMONTH=3')}END:VTIMEZONE\n`;

test.each([
  'America/New_York',
  '"Eastern Standard Time"',
  '/mozilla.org/20050126_1/America/New_York',
  'Custom',
])('follows the zone %s', async (id) => {
  const { text, summary } = run(wrap(CUSTOM + event(GYM.replace('DTSTART', `DTSTART;TZID=${id}`))));
  expect(await startsIn(text)).toEqual(['03-02T15:00 gym', '03-09T14:00 gym', '03-16T14:00 gym']);
  expect(summary.warnings).toEqual([]);
});

test('warns of an unknown zone and of an event with no start', () => {
  const { summary } = run(calendar(GYM.replace('DTSTART', 'DTSTART;TZID=Atlantis'), 'SUMMARY:x'));
  expect(summary.warnings).toEqual([
    expect.stringMatching(/"Atlantis" is unknown/),
    expect.stringMatching(/c.ics:9: .*no DTSTART/),
  ]);
});

test('keeps a time in the hour that repeats, an end in another zone, and periods', async () => {
  const { text } = run(
    calendar(
      'SUMMARY:a | DTSTART:20261025T013000Z | DURATION:PT10M',
      'SUMMARY:b | DTSTART;TZID=Europe/Berlin:20261101T100000 | DTEND;TZID=America/New_York:20261101T130000 | RDATE;VALUE=PERIOD:20261102T100000Z/PT2H',
    ),
  );
  expect(listSlots(await profileIn(text), '2026-10-01', '2027-01-01')).toEqual([
    '2026-10-25T02:30+01:00 2026-10-25T02:40+01:00 a',
    '2026-11-01T10:00+01:00 2026-11-01T19:00+01:00 b',
    '2026-11-02T11:00+01:00 2026-11-02T13:00+01:00 b',
  ]);
});

test('takes places and privacy, and keeps odd names as text', async () => {
  const name = '" . <script> \u001b[2J =cmd()';
  const profile = await profileIn(
    run(
      calendar(
        `${GYM} | CLASS:PRIVATE | LOCATION:Café\\, East | GEO:52.5;13.4`,
        `${TEA.replace('SUMMARY:tea', `SUMMARY:${name}`)} | LOCATION:Café\\, East | X-APPLE-STRUCTURED-LOCATION;VALUE=URI:geo:48.1,11.5`,
      ),
    ).text,
  );
  expect(profile.activities).toMatchObject([
    { name: 'gym', private: true },
    { name, private: false },
  ]);
  expect(profile.places).toMatchObject([
    { name: 'Café, East', at: { lat: 52.5, lon: 13.4 } },
    { at: { lat: 48.1, lon: 11.5 } },
  ]);
});

test.each([
  ['CRLF and a byte-order mark', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['lower case', (text) => text.toLowerCase()],
  ['blank lines and trailing space', (text) => text.replaceAll('\n', ' \n\n')],
  ['folded lines', (text) => text.replaceAll('0T', '\n 0T').replace('FREQ', 'FR\n\tEQ')],
])('reads a file with %s', async (_, change) => {
  expect(await startsIn(run(change(calendar(GYM, TEA))).text)).toEqual(await starts(GYM, TEA));
});

test.each([
  ['a,b\n1,2', /not an iCalendar file/],
  [calendar(GYM, TEA).slice(0, -40), /c.ics:9: .*cut short/],
  [calendar(TEA, 'SUMMARY:x | DTSTART:tomorrow'), /c.ics:8: in the event "x", DTSTART is not a date/],
  [calendar(GYM.replace('WEEKLY', 'OFTEN')), /c.ics:7: not valid iCalendar/],
])('refuses a bad calendar: %#', (ics, message) => {
  expect(() => run(ics)).toThrow(message);
});

test.each([
  ['a rule for every second', () => calendar(GYM.replace('WEEKLY;COUNT=3', 'SECONDLY'))],
  [
    'the same by lists',
    () => calendar(GYM.replace('COUNT=3', `BYHOUR=1,2,3;BYSECOND=${[...Array(60).keys()]}`)),
  ],
  ['a huge count', () => calendar(GYM.replace('COUNT=3', 'COUNT=999999999'))],
  ['deep nesting', () => 'BEGIN:VCALENDAR\n'.repeat(1000)],
  ['too many bytes', () => ' '.repeat(MAX_CALENDAR_BYTES + 1)],
])('refuses %s', (_, make) => {
  expect(() => run(make())).toThrow(LimitError);
});

describe('importing again', () => {
  const first = run(calendar(GYM, TEA)).text;
  const laterGym = GYM.replace('T090000', 'T100000');

  test("updates, adds and removes, and leaves the owner's text", async () => {
    const mine = '\n# mine\n[] dp:name "gym" ; dp:needs <urn:x> ; <urn:colour> "red" .\n';
    const { text, summary } = run(calendar(laterGym, 'SUMMARY:new | DTSTART:20260401T080000'), first + mine);
    expect(summary).toMatchObject({ added: 1, updated: 1, removed: 1, kept: 0 });
    expect(text).toContain(mine);
    expect(await startsIn(text)).toEqual([
      '03-02T10:00 gym',
      '03-09T10:00 gym',
      '03-16T10:00 gym',
      '04-01T08:00 new',
    ]);
  });

  test('keeps an edited property while it updates the others', async () => {
    const edited = first.replace(
      'dp:activity "gym" ;',
      'dp:activity "sport" ; # renamed\n  dp:except "2026-03-09" ;',
    );
    const { text } = run(calendar(laterGym.replace('SUMMARY:gym', 'SUMMARY:Gym!'), TEA), edited);
    expect(await startsIn(text)).toEqual(['03-02T10:00 sport', '03-03T16:00 tea', '03-16T10:00 sport']);
    expect(text).toContain('# renamed');
  });

  test('keeps an edited slot that the calendar drops, and a deleted one stays deleted', async () => {
    const edited = first
      .replace('T16:00', 'T15:00')
      .replace(/\[\] a dp:Slot ;\n {2}dp:activity "gym"[^.]*\./, '');
    const { text, summary } = run(calendar(laterGym), edited);
    expect(summary).toMatchObject({ kept: 2, added: 0, removed: 0 });
    expect(await startsIn(text)).toEqual(['03-03T15:00 tea']);
  });

  test('tells another calendar from a renamed file', () => {
    expect(run(calendar('SUMMARY:x | DTSTART:20260401'), first, { file: 'other.ics' }).summary).toMatchObject(
      { added: 1, removed: 0 },
    );
    const three = run(calendar(GYM, TEA, 'SUMMARY:x | DTSTART:20260401')).text;
    expect(run(calendar(GYM, TEA), three, { file: 'c (1).ics' }).summary).toMatchObject({
      unchanged: 2,
      removed: 1,
    });
  });

  test.each([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['another prefix', (text) => text.replaceAll('dp:', 'day:')],
    ['a statement on the same line', (text) => `${text.trimEnd()} <urn:a> <urn:b>\n<urn:c> .\n`],
  ])('works on a profile with %s', async (_, change) => {
    expect(await startsIn(run(calendar(GYM), change(first)).text)).toEqual(await starts(GYM));
  });

  test('refuses a broken profile at its line', () => {
    const line = first.split('\n').length;
    expect(() => run(calendar(GYM), `${first}[] dp:nme "x" .`, { profileFile: 'me.ttl' })).toThrow(
      `me.ttl:${line}: "nme"`,
    );
  });
});
