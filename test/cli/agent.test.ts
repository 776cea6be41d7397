import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { createAgent } from '../../src/index.js';
import { agentProcess, eventually, ON_LOOPBACK } from '../support/agent-process.js';
import { daypack, scratch } from '../support/cli.js';

it('gets data ahead of time, and has it after the provider has left and after a restart', async () => {
  const data = scratch();
  const depot = await createAgent({ provide: 'examples/traffic.ttl', ttlMs: 7 * 86_400_000 });
  onTestFinished(depot.stop);
  const courier = await agentProcess(
    '--profile',
    'examples/courier.ttl',
    '--data',
    data,
    '--peer',
    depot.addresses[0],
  );
  await eventually(async () => expect((await courier.get('/v1/status')).cache.entries).toBe(2));
  await depot.stop();

  const [query, plan, explain, status, second] = await Promise.all([
    courier.run('query', 'traffic:route1', '_', '?'),
    courier.run('plan'),
    courier.run('explain', 'traffic:route2'),
    courier.run('status'),
    daypack(['agent', ...ON_LOOPBACK, '--data', data]),
  ]);
  expect(query.stdout).toMatch(/delayMinutes +12/);
  expect(query.stderr).toMatch(/3 triples, from the cache, fresh for 7 days/);
  expect(plan.stdout).toMatch(/prefetch ex:traffic\/route1 \? \?: fresh\n.*driving/);
  expect(explain.stdout).toMatch(
    /kept: a coming activity needs it\n.*fetched: .*"driving", slot .*\n.*utility: .*rule /,
  );
  expect(status.stdout).toMatch(/Cache +2 answers/);
  expect(status.stdout).toMatch(/^Packed +Ready/m);
  expect([second.code, second.stderr]).toEqual([1, expect.stringMatching(/in use by another agent/)]);
  expect(await courier.stop('SIGTERM')).toBe(0);

  const restarted = await agentProcess('--profile', 'examples/courier.ttl', '--data', data);
  expect(restarted.peerId).toBe(courier.peerId);
  const [kept, history, unknown, wrong, gone] = await Promise.all([
    restarted.run('query', 'traffic:route2', 'traffic:name', '_', '--json'),
    restarted.run('history'),
    restarted.run('query', 'ex:other', '--json'),
    restarted.run('query', 'nope:other'),
    courier.run('status'),
  ]);
  expect(JSON.parse(kept.stdout)).toMatchObject({
    source: 'cache',
    stale: false,
    provider: depot.peerId,
    triples: [['http://example.org/traffic/route2', 'http://example.org/traffic/name', '"Harbour tunnel"']],
  });
  expect(history.stdout).toContain('Z,http://example.org/traffic/route1,,,,driving,,');
  expect([unknown.code, unknown.stdout, wrong.code, gone.code]).toEqual([1, '', 2, 1]);
  expect(gone.stderr).toMatch(/no agent answers at/);
});

it("serves a peer's places and media, behind a token, with names kept as text", async () => {
  const folder = scratch();
  const [places, video, copy] = ['places.csv', 'talk.mp4', 'copy.mp4'].map((name) => join(folder, name));
  writeFileSync(places, 'name,category,lat,lon\n\u001b[2JNear,cafe,-33.9,151.2\nFar,cafe,-33.8,151.2\n');
  writeFileSync(video, Buffer.concat([Buffer.from('mp4'), randomBytes(1e6)]));
  const token = ['--token', 'a-secret-of-some-length'];
  const origin = await createAgent({ provide: [places, video] });
  onTestFinished(origin.stop);
  const data = scratch();
  const agent = await agentProcess(
    '--peer',
    origin.addresses[0],
    '--data',
    data,
    '--location',
    '-33.901,151.2',
    ...token,
  );
  const [json, text, media, refused] = await Promise.all([
    agent.run('near', 'cafe', '--at', '-33.801,151.2', '--k', '2', '--json', ...token),
    agent.run('near', 'cafe', '--data', data),
    agent.run('query', 'dp:media/talk.mp4', '--out', copy, ...token),
    agent.run('status'),
  ]);
  expect(JSON.parse(json.stdout)).toMatchObject({
    source: 'peer',
    stale: false,
    places: [{ name: 'Far', lat: -33.8, lon: 151.2, distanceMetres: 111.2 }, { lat: -33.9 }],
  });
  expect(text.stdout).toMatch(/^\\u001b\[2JNear +111 m/m);
  expect([media.code, readFileSync(copy).equals(readFileSync(video))]).toEqual([0, true]);
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/--token/)]);
});

it('runs a policy module, refuses a broken one, and says that its API is open', async () => {
  const [good, broken] = ['good.mjs', 'broken.mjs'].map((name) => join(scratch(), name));
  const methods = 'added() {}, touched() {}, removed() {}, victim: (incoming) => incoming';
  writeFileSync(good, `export default () => { console.error('made'); return { ${methods} }; };`);
  writeFileSync(broken, 'export default () => ({});');
  const [agent, refused] = await Promise.all([
    agentProcess('--data', scratch(), '--policy', good),
    daypack(['agent', ...ON_LOOPBACK, '--data', scratch(), '--policy', broken]),
  ]);
  await eventually(() => expect(agent.stderr()).toMatch(/^made\n.*API is open.*--token/));
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/broken\.mjs: .*victim/)]);
});

it('comes through kill -9 during writes', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['bench/crash.mjs', '2']);
  expect(stdout).toMatch(/^2 kills: .* 0 faults$/m);
});
