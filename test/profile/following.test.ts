import { readdirSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { profileTextWithCalendars } from '../../src/node/calendars/profile-sources.js';
import { startNode } from '../../src/node/start-node.js';
import { DAY_MS } from '../../src/util/clock.js';
import { fileWith } from '../lab/files.js';
import { scratch } from '../support/cli.js';
import { HEADER, profileIn } from '../support/profiles.js';
import { calendarOf, calendarServer, SECRET } from './calendar-server.js';

const NOW = Math.floor(Date.now() / 1000) * 1000;
const inDays = (days) => new Date(NOW + days * DAY_MS).toISOString().replace(/[-:]|\.000/g, '');
const event = (title, days = 1, uid = 'a') =>
  `UID:${uid} | SUMMARY:${title} | DTSTART:${inDays(days)} | DURATION:PT1H`;
const NEEDY = `${HEADER}[] dp:name "Visit" ; dp:needs ex:plan ; dp:private true .\n`;

async function start(options) {
  const problems = [];
  const onProblem = ({ message }) => problems.push(message);
  const node = await startNode({ listen: [], mdns: false, dht: false, onProblem, ...options });
  onTestFinished(node.stop);
  const pack = async () => {
    const { needs, warnings, verdict } = await node.agent.pack({ forMs: 7 * DAY_MS });
    const events = needs.map(({ activity, start }) => `${activity} in ${(start - NOW) / DAY_MS}`);
    return { events, warnings, verdict };
  };
  return { node, pack, problems };
}

test('what the owner added follows an event at an address through changes, restarts and bad replies', async () => {
  const site = await calendarServer(calendarOf(event('Visit')));
  const address = site.address.replace('//', `//me:${SECRET}@`);
  const options = { calendar: address, profile: fileWith('me.ttl', NEEDY), data: scratch() };
  const first = await start(options);
  expect(await first.pack()).toMatchObject({ events: ['Visit in 1'], warnings: [] });
  await first.node.stop();

  site.reply = calendarOf(event('Handover', 2));
  const second = await start(options);
  expect(await second.pack()).toMatchObject({ events: ['Handover in 2'], warnings: [] });
  site.reply = '<html>Sign in</html>';
  expect(await second.pack()).toMatchObject({
    events: ['Handover in 2'],
    warnings: [expect.stringMatching(/signing in.* old/)],
  });
  await second.node.stop();

  site.close();
  const third = await start(options);
  const offline = await third.pack();
  expect(offline).toMatchObject({
    events: ['Handover in 2'],
    verdict: expect.stringContaining('cannot be reached'),
  });
  const shown = [
    offline,
    second.problems,
    third.problems,
    await third.node.status(),
    readdirSync(options.data, { recursive: true }),
  ];
  expect(JSON.stringify(shown)).not.toContain(SECRET);
});

test('the profile that a phone takes has the private mark, and nothing of the address', async () => {
  const site = await calendarServer(calendarOf(event('Visit')));
  const shared = { data: scratch(), listen: ['/ip4/127.0.0.1/tcp/0'] };
  const home = await start({ ...shared, calendar: site.address, profile: fileWith('me.ttl', NEEDY) });
  await home.pack();
  site.reply = calendarOf(event('Handover'));
  await home.pack();
  const { pairing } = (await start({ data: scratch() })).node.network;
  await pairing.join(home.node.network.pairing.invite({ shareProfile: true }).invite);
  const text = await pairing.takeProfile(home.node.network.id);
  expect(text).not.toContain(SECRET);
  expect((await profileIn(text)).activities).toContainEqual(
    expect.objectContaining({ name: 'Handover', private: true }),
  );
});

test('a node whose only calendar has never answered starts, and says so', async () => {
  const site = await calendarServer('');
  const { pack } = await start({ calendar: site.address });
  expect((await pack()).warnings).toEqual([expect.stringContaining('none of its events is known')]);
});

test.each([
  ['profile', 'me.ttl', NEEDY],
  ['rules', 'rules.json', '[]'],
  ['calendar', 'work.ics', calendarOf(event('Visit'))],
])('a %s file with a mistake is a warning until it is mended', async (option, name, text) => {
  const file = fileWith(name, text);
  const { pack } = await start({ [option]: file });
  writeFileSync(file, `{ ${text}`);
  expect((await pack()).warnings).toEqual([expect.stringMatching(`${name}.*last good version`)]);
  writeFileSync(file, text);
  expect((await pack()).warnings).toEqual([]);
});

test('a followed calendar is kept apart from another of the same name', async () => {
  const calendars = [
    fileWith('c.ics', calendarOf(event('Visit'), event('Shared', 1, 'b'))),
    fileWith('c.ics', calendarOf(event('Shared', 1, 'b'), event('Choir', 1, 'c'))),
  ];
  const { slots } = await profileIn(await profileTextWithCalendars({ calendars }, () => {}));
  expect(slots.flatMap(({ activities }) => activities).sort()).toEqual(['Choir', 'Shared', 'Visit']);
});
