import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentProcess, eventually } from '../support/agent-process.js';
import { daypack, scratch } from '../support/cli.js';
import { pair, servedNode } from './nodes.js';
import { redirect, serveSite } from './site.js';

const TEXT = `<p>${'Words to read. '.repeat(20)}</p>`;
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
const json = async (run) => JSON.parse((await run).stdout);

test("a calendar's link is packed through a paired gateway, and opens when site and gateway are gone", async () => {
  const photo = randomBytes(600_000);
  const site = await serveSite({
    '/agenda': redirect('/agenda/today'),
    '/agenda/today': `${TEXT}<img src=/photo.jpg>`,
    '/map': `${TEXT}Map<img src=/photo.jpg>`,
    '/photo.jpg': photo,
    '/locked': { status: 401 },
  });
  const folder = scratch();
  const [ics, out] = [join(folder, 'work.ics'), join(folder, 'out')];
  const link = (...paths) =>
    writeFileSync(
      ics,
      `BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:a\nSUMMARY:Visit\nDTSTART:${inHours(2).replace(/[-:]|\.\d+/g, '')}\nDURATION:PT1H
DESCRIPTION:${paths.map((path) => site.origin + path).join(' ')} https://zoom.us/j/123456789\nEND:VEVENT\nEND:VCALENDAR\n`,
    );
  link('/agenda', '/map', '/locked');
  const laptopOptions = { calendar: ics, data: join(folder, 'laptop') };
  const home = await servedNode({ gateway: site.origin, data: join(folder, 'home') });
  const laptop = await servedNode(laptopOptions);
  expect((await json(laptop.run('pack', '--json'))).needs[0].reason).toMatch(
    /no gateway is in reach.*--gateway http/,
  );

  await pair(home, laptop);
  await eventually(async () =>
    expect((await laptop.get('/v1/pack')).needs).toMatchObject([
      { kind: 'page', need: `${site.origin}/agenda`, state: 'ready' },
      { state: 'ready' },
      { state: 'missing', reason: expect.stringContaining('needs a login') },
    ]),
  );
  // The two pages share their photo.
  expect((await laptop.get('/v1/status')).cache.usedBytes).toBeLessThan(1.1 * photo.length);

  link('/agenda');
  site.routes['/agenda/today'] = `${TEXT}Moved to room 2<img src=/photo.jpg>`;
  await eventually(async () => expect((await laptop.get('/v1/pack')).needs).toHaveLength(1));
  const before = (await laptop.get('/v1/status')).stats.bytesFetched;
  site.log.length = 0;
  expect((await laptop.agent.pack()).ready).toBe(true);
  expect(site.log.find(({ url }) => url === '/photo.jpg').status).toBe(304);
  expect((await laptop.get('/v1/status')).stats.bytesFetched - before).toBeLessThan(10_000);

  site.routes['/agenda/today'] = '<h1>Checking your browser</h1>';
  await laptop.agent.pack();

  site.stop();
  await Promise.all([home.stop(), laptop.stop()]);
  const alone = await servedNode(laptopOptions);
  expect((await alone.get('/v1/pack')).ready).toBe(true);
  expect(await json(alone.run('get', `${site.origin}/agenda#top`, '--out', out, '--json'))).toMatchObject({
    source: 'cache',
  });
  expect((await json(alone.run('open', `${site.origin}/agenda`, '--json'))).url).toMatch(
    /\.localhost:\d+\/agenda$/,
  );
  expect(readFileSync(out, 'utf8')).toContain('Moved to room 2');
});

test('a node is its own gateway, and keeps its pages when the site is gone and it restarts', async () => {
  const site = await serveSite({ '/': `${TEXT}<a href=next>next</a>`, '/next': 'The next page' });
  const folder = scratch();
  const profile = join(folder, 'me.ttl');
  const slot = ['--activity', 'Train', '--start', inHours(2), '--end', inHours(3)];
  await daypack(['profile', 'add', profile, ...slot, '--page', site.origin, '--depth', '1']);
  const data = join(folder, 'data');
  const first = await servedNode({ gateway: site.origin, profile, data });
  expect(await first.agent.pack()).toMatchObject({ ready: true });
  site.stop();
  await first.stop();

  const second = await agentProcess('--gateway', site.origin, '--profile', profile, '--data', data);
  expect(await second.get('/v1/pack')).toMatchObject({ ready: true });
  expect((await second.run('get', `${site.origin}/next`, '--out', '-')).stdout).toBe('The next page');
  expect(await second.run('get', 'https://unlisted.test/', '--out', '-')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--gateway https://unlisted.test'),
  });
});
