import { describe, expect, test } from 'vitest';
import { importCalendar } from '../../src/profile/import.js';
import { addToProfile } from '../../src/profile/write/add.js';
import { Draft } from '../../src/profile/write/draft.js';
import { HEADER, profileIn } from '../support/profiles.js';

const event = (lines, index) => `BEGIN:VEVENT\nUID:${index}\nDTSTART:20270301T100000\n${lines}\nEND:VEVENT\n`;

async function imported(events, { head = '', email = undefined } = {}) {
  const ics = `BEGIN:VCALENDAR\n${head}\n${events.map(event).join('')}END:VCALENDAR\n`;
  const { text, summary } = importCalendar(ics, '', { file: 'c.ics', zone: 'UTC', email });
  // The address is remembered.
  expect(importCalendar(ics, text, { file: 'c.ics' }).text).toBe(text);
  return { links: (await profileIn(text)).slots.map(({ links = [] }) => links), warnings: summary.warnings };
}

const A = 'https://example.org/a';
const RULE = '_'.repeat(80);

test.each([
  [`URL:${A}#top`, [A]],
  [`ATTACH;FMTTYPE=application/pdf:${A}.pdf\nATTACH;ENCODING=BASE64;VALUE=BINARY:AAAA`, [`${A}.pdf`]],
  [String.raw`DESCRIPTION:See (${A}_(b))\, ${A}?x=1\,2&y.\nAnd <${A}>`, [`${A}_(b)`, `${A}?x=1,2&y`, A]],
  [
    `X-ALT-DESC;FMTTYPE=text/html:<html xmlns="http://www.w3.org/x"><body><a class=x href="${A}?a&amp;b">agenda</a></body></html>`,
    [`${A}?a&b`],
  ],
  [`DESCRIPTION:https://eur01.safelinks.protection.outlook.com/?url=${encodeURIComponent(A)}&data=1`, [A]],
  [
    `DESCRIPTION:https://us02web.zoom.us/j/123 https://meet.google.com/abc https://teams.microsoft.com/l/meetup-join/1 ${A}`,
    [A],
  ],
  [
    `DESCRIPTION:${A}\\nUnsubscribe: https://example.org/u/1\\nhttps://example.org/list/unsubscribe?id=1`,
    [A],
  ],
  [`DESCRIPTION:<a href="https://example.org/u/1">Unsubscribe</a><br><a href="${A}">Agenda</a>`, [A]],
  [
    `DESCRIPTION:Join the call: https://example.org/room\\nhttps://example.org/r2 ${A}\nCONFERENCE;VALUE=URI:https://example.org/r2`,
    [A],
  ],
  [`LOCATION:Hall 2 (${A})`, [A]],
  [`SUMMARY:Read ${A}`, [A]],
  ['LOCATION:https://zoom.us/j/123456789?pwd=x', []],
  ['DESCRIPTION:https://urldefense.proofpoint.com/v2/url?u=https-3A__meet.google.com_aaa-2Dbbbb&d=x&e=', []],
  ['DESCRIPTION:https://urldefense.proofpoint.com/v2/url?u=https-3A__example.org_a&d=x&e=', [A]],
  [`DESCRIPTION:https://urldefense.com/v3/__${A}?b=c*d**Ae__;Kysr!!x$`, [`${A}?b=c+d++e`]],
  ['DESCRIPTION:https://url.uk.m.mimecastprotect.com/s/abc?domain=us02web.zoom.us', []],
  [`DESCRIPTION:https://secure-web.cisco.com/1x/${encodeURIComponent(A)}`, [A]],
  [
    `DESCRIPTION:https://www.google.co.uk/url?q=${encodeURIComponent(`https://linkprotect.cudasvc.com/url?a=${encodeURIComponent(A)}`)}`,
    [A],
  ],
  [
    `DESCRIPTION:${RULE}\\n${A}\\n${RULE}\\nJoin<https://teams.microsoft.com/l/meetup-join/1>\\nLegal<https://example.org/legal>\\n${RULE}\\n${A}/b`,
    [A, `${A}/b`],
  ],
  [
    `X-ALT-DESC:<p>${RULE}</p><a href="https://zoom.us/j/1">Zoom</a> <a href="${A}">Help</a><p>${RULE}</p>`,
    [],
  ],
  ['DESCRIPTION:Download Teams<https://www.microsoft.com/en-us/microsoft-teams/download-app>', []],
  ['DESCRIPTION:javascript:alert(1) ftp://example.org/a https://me:pw@example.org/', []],
])('finds the pages in %s', async (lines, links) => {
  expect((await imported([lines])).links).toEqual([links]);
});

describe('whose events count', () => {
  const by = (organizer, ...guests) =>
    [
      `URL:${A}`,
      `ORGANIZER:mailto:${organizer}@x.org`,
      ...guests.map(([name, answer]) => `ATTENDEE;PARTSTAT=${answer}:MAILTO:${name}@x.org`),
    ].join('\n');
  const EVENTS = [
    by('me', ['bo', 'NEEDS-ACTION']),
    by('al', ['Me', 'ACCEPTED'], ['cy', 'DECLINED']),
    by('eve', ['eve', 'ACCEPTED'], ['me', 'NEEDS-ACTION']),
    by('al', ['me', 'DECLINED']),
    by('al', ['me', 'TENTATIVE']),
  ];

  test.each([{ email: 'me@x.org' }, { head: 'X-WR-CALNAME:me@x.org' }, {}])(
    'own and accepted ones, given %j',
    async (options) => {
      expect(await imported(EVENTS, options)).toEqual({ links: [[A], [A], [], []], warnings: [] });
    },
  );

  test('with the owner unknown, only those that every guest has accepted', async () => {
    expect((await imported([by('al', ['me', 'ACCEPTED'])])).links).toEqual([[A]]);
    for (const lines of [by('eve'), by('eve', ['eve', 'ACCEPTED']), EVENTS[1]])
      expect(await imported([lines])).toEqual({
        links: [[]],
        warnings: [expect.stringContaining('dp:email')],
      });
  });

  test('not one that only claims to be accepted, or is tentative in Outlook', async () => {
    const named = `URL:${A}\nORGANIZER:mailto:eve@x.org\nATTENDEE;CN=";PARTSTAT=ACCEPTED;":mailto:me@x.org`;
    const tentative = `URL:${A}\nX-MICROSOFT-CDO-BUSYSTATUS:TENTATIVE`;
    expect((await imported([named, tentative], { email: 'me@x.org' })).links).toEqual([[], []]);
  });
});

test('a page is added once, with its depth; a borrowed foaf:page is no need', () => {
  const add = (text) => {
    const draft = new Draft(text);
    addToProfile(draft, {
      activity: 'a',
      pages: [
        { url: 'HTTPS://Example.org/a#x', depth: 0 },
        { url: `${A}/b`, depth: 2 },
      ],
    });
    return draft.finish();
  };
  const { text, profile } = add(`${HEADER}:a a dp:Activity ; <http://xmlns.com/foaf/0.1/page> ex:home .`);
  expect(profile.activities[0].pages).toEqual([
    { url: A, depth: 0 },
    { url: `${A}/b`, depth: 2 },
  ]);
  expect(add(text).text).toBe(text);
});
