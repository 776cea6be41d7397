import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/node/paths.js';
import { daypack, scratch } from '../support/cli.js';
import { HEADER } from '../support/profiles.js';

const profile = (...args) => daypack(['profile', ...args]);

test('check gives the line of a misspelt property, in a UTF-16 file too', async () => {
  const file = join(scratch(), 'me.ttl');
  writeFileSync(file, `\uFEFF${HEADER}:a a dp:Activity ;\n  dp:topik "x" .`, 'utf16le');
  const { code, stdout } = await profile('check', file, '--json');
  expect([code, JSON.parse(stdout)]).toEqual([
    2,
    { ok: false, problems: [{ line: 3, message: expect.stringContaining('did you mean "topic"') }] },
  ]);
});

test('show applies rules and beliefs', async () => {
  const flags = [
    '--at',
    '2026-03-02T09:00',
    '--rules',
    packagePath('profiles/rules/rain.json'),
    '--belief',
    'weather=rain',
    '--json',
  ];
  const { activities, topics } = JSON.parse(
    (await profile('show', packagePath('profiles/driver.ttl'), ...flags)).stdout,
  );
  expect(activities.filter(({ active }) => active)).toMatchObject([{ name: 'driving', utility: 10 }]);
  expect(topics).toEqual([{ name: 'traffic', utility: 10, rule: 'driving and raining' }]);
});

test('import, then slots; a refused calendar leaves the profile as it was', async () => {
  const folder = scratch();
  const [ics, out] = [join(folder, 'c.ics'), join(folder, 'me.ttl')];
  const write = (frequency) => {
    const event = (name) =>
      `BEGIN:VEVENT\nSUMMARY:${name}\nDTSTART:20260302T090000\nDURATION:PT1H\nRRULE:FREQ=${frequency}\nEND:VEVENT\n`;
    writeFileSync(ics, `BEGIN:VCALENDAR\n${event('a')}${event('b')}END:VCALENDAR\n`);
  };
  write('WEEKLY');
  expect((await profile('import', ics, '--out', out, '--zone', 'America/St_Johns')).stdout).toContain(
    '2 added',
  );
  const before = readFileSync(out, 'utf8');
  write('SECONDLY');
  const [refused, listed] = await Promise.all([
    profile('import', ics, '--out', out),
    profile('slots', out, '--from', '2040-01-01', '--json'),
  ]);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringMatching(/c.ics:2: .*over the limit/) });
  expect(readFileSync(out, 'utf8')).toBe(before);
  expect(JSON.parse(listed.stdout)).toEqual({
    slots: [{ start: '2040-01-02T09:00:00-03:30', end: '2040-01-02T10:00:00-03:30', activities: ['a', 'b'] }],
  });
});

test('add makes a profile that slots lists; a need that can never be fetched changes nothing', async () => {
  const file = join(scratch(), 'me.ttl');
  // The second 02:30 of the night on which the clocks go back.
  const times = [
    '--start',
    '2040-10-28T01:30:00.000Z',
    '--end',
    '2040-10-28T04:00',
    '--zone',
    'Europe/Berlin',
  ];
  const added = await profile(
    'add',
    file,
    '--activity',
    'Site visit',
    ...times,
    '--file',
    'drawings',
    '--needs',
    'ex:site',
  );
  expect(added).toMatchObject({ code: 0, stderr: '' });
  const before = readFileSync(file, 'utf8');
  const [refused, listed] = await Promise.all([
    profile('add', file, '--activity', 'Site visit', '--file', '/home/me/drawings'),
    profile('slots', file, '--from', '2040-10-27', '--json'),
  ]);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('name of the provided folder') });
  expect(readFileSync(file, 'utf8')).toBe(before);
  expect(JSON.parse(listed.stdout).slots).toEqual([
    {
      start: '2040-10-28T02:30:00+01:00',
      end: '2040-10-28T04:00:00+01:00',
      activities: ['Site visit'],
      needs: [
        { kind: 'file', need: 'drawings' },
        { kind: 'query', need: '<http://example.org/site>' },
      ],
    },
  ]);
});
