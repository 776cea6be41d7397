import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { profileTextWithCalendars } from '../../src/node/calendar.js';
import { importCalendar } from '../../src/profile/import.js';
import { PathIndex } from '../../src/profile/mentions.js';
import { checkProfile } from '../../src/profile/read.js';
import { Schedule } from '../../src/profile/schedule.js';
import { addToProfile } from '../../src/profile/write/add.js';
import { Draft } from '../../src/profile/write/draft.js';
import { scratch } from '../support/cli.js';
import { HEADER, listSlots, profileIn, profileOf } from '../support/profiles.js';

const event = (title, lines = '') =>
  `BEGIN:VEVENT\nUID:${title}\nSUMMARY:${title}\nDTSTART:20270301T100000\nDURATION:PT1H\n${lines}\nEND:VEVENT\n`;
const calendar = (...events) => `BEGIN:VCALENDAR\n${events.join('')}END:VCALENDAR\n`;
const run = (ics, text = '') => importCalendar(ics, text, { file: 'c.ics', zone: 'UTC' });

test('reads files in one spelling, and gives SPARQL the prefixes that it uses', async () => {
  const { activities } =
    await profileOf(String.raw`:a dp:file "./course\\week3/", "course/week3", "cafe\u0301" ;
    dp:sparql "PREFIX ex: <urn:x:> SELECT * { ex:a geo:lat ?o }" .`);
  expect(activities).toMatchObject([
    {
      files: ['course/week3', 'café'],
      sparql: [
        'PREFIX geo: <http://www.w3.org/2003/01/geo/wgs84_pos#> PREFIX ex: <urn:x:> SELECT * { ex:a geo:lat ?o }',
      ],
    },
  ]);
});

describe('what an event names', () => {
  const index = new PathIndex([
    'course/week3/slides.pdf',
    'course/week4/slides.pdf',
    'course/notes/a.txt',
    'Drawings/Site plan (v2).pdf',
    'Drawings/plan.pdf',
    'Drawings/Café.docx',
  ]);

  test.each([
    ['DESCRIPTION:Read course/week3/slides.pdf.', ['course/week3/slides.pdf']],
    ['DESCRIPTION:Bring the drawings\\, and take notes', ['Drawings']],
    ['DESCRIPTION:See "site plan (v2).pdf"\\nand notes/', ['Drawings/Site plan (v2).pdf', 'course/notes']],
    ['DESCRIPTION:course/we\n ek3/ first', ['course/week3']],
    ['DESCRIPTION:C:\\\\Users\\\\me\\\\course\\\\week4', ['course/week4']],
    ['DESCRIPTION:slides.pdf', ['course/week3/slides.pdf', 'course/week4/slides.pdf']],
    [
      'DESCRIPTION:course/week9/slides.pdf, floor-plan.pdf, discourse, course@example.org, https://example.org/course',
      [],
    ],
    ['X-ALT-DESC;FMTTYPE=text/html:<p>Open <b>Cafe\u0301</b>.docx&nbsp\\;first</p>', ['Drawings/Café.docx']],
    [
      'DESCRIPTION;ALTREP="data:text/html,x":<a href="https://example.org/d/plan.pdf?a=1">this</a>',
      ['Drawings/plan.pdf'],
    ],
    ['ATTACH:file:///home/me/Drawings/Site%20plan%20(v2).pdf', ['Drawings/Site plan (v2).pdf']],
    ['ATTACH;FILENAME="plan.pdf":https://drive.example.org/open?id=1', ['Drawings/plan.pdf']],
    ['ATTACH;ENCODING=BASE64;VALUE=BINARY;X-FILENAME=plan.pdf:AAAA/course', ['Drawings/plan.pdf']],
    ['BEGIN:VALARM\nDESCRIPTION:course\nEND:VALARM', []],
  ])('%s', async (lines, paths) => {
    const [occurrence] = new Schedule(await profileIn(run(calendar(event('a', lines))).text)).between(
      0,
      2e12,
    );
    expect(index.mentionedIn(occurrence.mentions ?? []).sort()).toEqual(paths);
  });

  test('follows the description, and keeps no dial-in details', async () => {
    const first = run(calendar(event('a'))).text;
    const details = `DESCRIPTION:plan.pdf\\nPasscode: s3cret\\n${'_'.repeat(40)}\\nDial 555 0100`;
    const second = run(calendar(event('a', details)), first);
    expect(second.summary).toMatchObject({ updated: 1, kept: 0 });
    expect((await profileIn(second.text)).slots[0].mentions).toEqual(['plan.pdf']);
    expect((await profileIn(run(calendar(event('a')), second.text).text)).slots[0].mentions).toBeUndefined();
  });
});

describe('warnings', () => {
  const SLOT = '[] dp:start "08:00" ; dp:end "09:00" ; dp:activity';
  const warningsOf = async (body) => (await checkProfile(HEADER + body, 'me.ttl', { warn: true })).warnings;

  test.each([
    ['dp:needs <dp:media/x>', /"dp:" is not a prefix; write "dp:media\/x" in quotes/],
    ['dp:needs [ dp:predicate <ex:p> ]', /"ex:" is not a prefix/],
    ['dp:needs <slides.pdf>', /for a file, give "file"/],
    ['dp:needs "dp:media/course/a.pdf"', /a file in a folder/],
    ['dp:file "/home/me/course"', /a path on a disk/],
    ['dp:file "course/.notes"', /hidden/],
    ['dp:sparql "SELECT * { ?s ?p }"', /not valid SPARQL/],
    ['dp:sparql "INSERT DATA { ex:a ex:b 1 }"', /an update/],
  ])('of %s', async (need, message) => {
    expect(await warningsOf(`${SLOT} :a .\n:a ${need} .`)).toEqual([
      { line: 3, message: expect.stringMatching(message) },
    ]);
  });

  test.each([
    ['Site vist', 'Site visit'],
    ['site-visit', 'Site visit'],
    ['gmy', 'gym'],
    ['Cafe', 'Café'],
  ])('of %s for %s', async (typed, name) => {
    expect(await warningsOf(`[] dp:name "${name}" ; dp:file "a" .\n${SLOT} "${typed}" .`)).toEqual([
      { line: 3, message: expect.stringContaining(`did you mean "${name}"`) },
    ]);
  });

  test('of needs that are in no slot, and of nothing in a sound profile', async () => {
    expect(await warningsOf(':a dp:file "a" .')).toMatchObject([
      { message: expect.stringContaining('in no slot') },
    ]);
    const sound = `[] dp:name "Lecture 1" ; dp:needs "dp:media/x.pdf", ex:a ; dp:sparql "ASK { ex:a ?p ?o }" .
      ${SLOT} "lecture 1", "Lecture 2", "Lunch", "Launch" .`;
    expect(await warningsOf(sound)).toEqual([]);
  });
});

test('adding keeps the comments and layout, and says nothing twice', async () => {
  const before = `${HEADER}# Work\n:visit a dp:Activity ;   # on site\n    dp:name "Site visit" .\n`;
  const add = (text, start) => {
    const draft = new Draft(text);
    addToProfile(draft, {
      activity: 'site VISIT',
      slot: { start, end: '12:00' },
      files: ['drawings/'],
      needs: ['ex:a'],
    });
    return draft.finish().text;
  };
  const after = add(before, '2027-03-01T10:00');
  expect(after).toContain(
    '# Work\n:visit a dp:Activity ;   # on site\n    dp:name "Site visit" ;\n    dp:needs ex:a ;\n    dp:file "drawings" .',
  );
  expect(listSlots(await profileIn(after), '2027', '2028')).toEqual([
    '2027-03-01T10:00+01:00 2027-03-01T12:00+01:00 Site visit',
  ]);
  expect(add(after, '2027-03-01T09:00:00Z')).toBe(after);
});

test('a followed calendar joins the profile, once, and apart from another of the same name', async () => {
  const [one, two, file] = [join(scratch(), 'c.ics'), join(scratch(), 'c.ics'), join(scratch(), 'me.ttl')];
  writeFileSync(
    file,
    run(calendar(event('visit'), event('gone')), `${HEADER}:visit dp:file "drawings" .`).text,
  );
  writeFileSync(one, calendar(event('visit', 'DESCRIPTION:plan.pdf'), event('shared')));
  writeFileSync(two, calendar(event('shared'), event('choir')));
  const { activities, slots } = await profileIn(await profileTextWithCalendars(file, [one, two], () => {}));
  expect(slots.flatMap((slot) => slot.activities).sort()).toEqual(['choir', 'shared', 'visit']);
  expect([activities[0].files, slots[0].mentions]).toEqual([['drawings'], ['plan.pdf']]);
  expect((await profileIn(await profileTextWithCalendars(undefined, [two], () => {}))).slots).toHaveLength(2);
});
