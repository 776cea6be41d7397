import { expect, test } from 'vitest';
import { agentProcess, eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

test('two agents are paired, killed, find each other again, and are unpaired', async () => {
  const [homeData, laptopData] = [scratch(), scratch()];
  const startBoth = () =>
    Promise.all([
      agentProcess('--data', homeData, '--paired-only', '--provide', 'examples/traffic.ttl'),
      agentProcess('--data', laptopData),
    ]);
  let [home, laptop] = await startBoth();
  const made = await home.run('pair', '--json');
  expect(made.stderr).toContain('Only this machine can reach this node');
  const { invite, link } = JSON.parse(made.stdout);
  expect((await laptop.run('pair', invite.slice(0, -5))).code).toBe(2);
  expect(JSON.parse((await laptop.run('pair', link, '--json')).stdout)).toEqual({ peerId: home.peerId });
  expect(await laptop.run('pair', invite)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has been used'),
  });

  await Promise.all([home.stop('SIGKILL'), laptop.stop('SIGKILL')]);
  [home, laptop] = await startBoth();
  await eventually(async () => expect((await laptop.get('/v1/status')).peers).toEqual([home.peerId]));
  expect((await home.run('status')).stdout).toMatch(
    new RegExp(`^Paired +${laptop.peerId} .*, connected$`, 'm'),
  );
  expect((await laptop.run('query', 'ex:traffic/route1', '_', '_')).stdout).toContain('Ring road');

  const [{ name }] = (await laptop.get('/v1/status')).paired;
  expect((await laptop.run('unpair', name)).stdout).toContain(home.peerId);
  expect(await home.get('/v1/status')).toMatchObject({ paired: [], peers: [] });
});
