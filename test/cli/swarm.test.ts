import { expect, it } from 'vitest';
import { frameOf } from '../../src/cli/swarm-display.js';
import { fileWith } from '../lab/files.js';
import { launch, smallScenario } from '../lab/swarm/fixture.js';
import { daypack } from '../support/cli.js';

const ODD = '\x1b[2J\x07<b>\nx';

it('runs a policy module, and prints one JSON document whose agents add up to its totals', async () => {
  const policy = fileWith(
    'never.mjs',
    'export default () => ({ added() {}, touched() {}, removed() {}, victim: (incoming) => incoming });',
  );
  const { code, stdout } = await daypack([
    'swarm',
    smallScenario().file,
    '--agents',
    '3',
    '--policy',
    policy,
    '--days',
    '0.25',
    '--speed',
    '1e9',
    '--json',
  ]);
  const { agents, totals, network } = JSON.parse(stdout);
  expect([code, new Set(agents.map(({ peerId }) => peerId)).size, network.failedDials]).toEqual([0, 3, 0]);
  for (const name of ['requests', 'hits'])
    expect(agents.reduce((sum, agent) => sum + agent[name], 0)).toBe(totals[name]);
  expect(totals).toMatchObject({
    policy,
    prefetch: true,
    hitRatio: totals.hits / totals.requests,
  });
});

it('prints plain lines off a terminal, with escapes spelt out, and the table so far on Ctrl-C', async () => {
  const { file } = smallScenario({ agent: ODD, activity: ODD, name: ODD, days: 300 });
  const { child, ended, printed } = launch(['swarm', file, '--speed', '20000']);
  await printed(/Tue 07:00 +\\u001b\[2J.*hits \d+, misses \d+, prefetches 3/);
  child.kill('SIGINT');
  child.kill('SIGINT');
  const { code, stdout, stderr } = await ended;
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/Stopped early.*adaptive.*lru.*hybrid/s);
  expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

it('keeps a frame within the terminal, and names in it as text', () => {
  const peers = Array.from({ length: 50 }, (_, id) => ({
    id: `${id}`,
    name: ODD,
    role: 'agent',
    reach: 'cut',
  }));
  const days = peers.map(({ id }) => ({ id, doing: [ODD], prefetches: 1, hits: 2, requests: 3 }));
  const outcomes = [{ at: 0, asker: '0', kind: 'hit', query: ODD }];
  const frame = (rows) =>
    frameOf({ now: 0, zone: 'UTC', playback: null, peers, days, outcomes, scores: [] }, rows);
  expect(frame(24).length).toBeLessThan(23);
  expect(frame(24)).toContain('and 36 more');
  expect(frame(100).join('')).not.toMatch(/\p{Cc}/u);
});

it.each([
  [['--policy', 'lur'], /did you mean "lru"/],
  [['--peer', 'nonsense'], /nonsense/],
])('refuses %s', async (flags, message) => {
  const { code, stderr } = await daypack(['swarm', smallScenario().file, ...flags]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
