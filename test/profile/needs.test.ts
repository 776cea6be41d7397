import { describe, expect, test } from 'vitest';
import { importCalendar } from '../../src/profile/import.js';
import { checkProfile } from '../../src/profile/read.js';
import { addToProfile } from '../../src/profile/write/add.js';
import { Draft } from '../../src/profile/write/draft.js';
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
  test.each([
    ['DESCRIPTION:Bring the drawings\\, and take\\nno\n tes', ['Bring the drawings, and take', 'notes']],
    ['DESCRIPTION:C:\\\\Users\\\\me\\\\course', ['C:\\Users\\me\\course']],
    ['DESCRIPTION:https://example.org/course', []],
    [
      'X-ALT-DESC;FMTTYPE=text/html:<p>Open <b>Cafe\u0301</b>.docx&nbsp\\;first</p>',
      ['Open Café.docx first'],
    ],
    ['DESCRIPTION:<p>Pl&auml\\;ne.pdf</p>', ['Pläne.pdf']],
    ['DESCRIPTION:Stra&szlig\\;e &#x26\\; Br&#252\\;cke.pdf', ['Straße & Brücke.pdf']],
    ['DESCRIPTION:Bring\nplan.pdf', ['plan.pdf', 'Bring']],
    [
      'DESCRIPTION;ALTREP="data:text/html,x":<a href="https://example.org/d/plan.pdf?a=1">this</a>',
      ['plan.pdf', 'this'],
    ],
    ['ATTACH:file:///home/me/Site%20plan%20(v2).pdf', ['/home/me/Site plan (v2).pdf']],
    ['ATTACH;FILENAME="plan.pdf":https://drive.example.org/open?id=1', ['plan.pdf']],
    [
      'ATTACH:https://eur01.safelinks.protection.outlook.com/?url=https%3A%2F%2Fexample.org%2Fplan.pdf',
      ['plan.pdf'],
    ],
    ['ATTACH;ENCODING=BASE64;VALUE=BINARY;X-FILENAME=plan.pdf:AAAA/course', ['plan.pdf']],
    ['LOCATION:Projects/Quay', ['Projects/Quay']],
    ['LOCATION:Room 4', []],
    ['BEGIN:VALARM\nDESCRIPTION:course\nEND:VALARM', []],
  ])('%s', async (lines, mentions) => {
    expect((await profileIn(run(calendar(event('a', lines))).text)).slots[0].mentions ?? []).toEqual(
      mentions,
    );
  });

  test.each(['Go through budget.xlsx', '予算.xlsx'])('the title %s', async (title) => {
    expect((await profileIn(run(calendar(event(title))).text)).slots[0].mentions).toEqual([title]);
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
