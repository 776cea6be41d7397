import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createAgent } from '../../src/index.js';
import { agentProcess } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

const WS = '/ip4/127.0.0.1/tcp/0/ws';
const WEBRTC = '/ip4/127.0.0.1/udp/0/webrtc-direct';
const PROFILE = 'examples/courier.ttl';
const ROUTE = { subject: 'ex:traffic/route1' };

async function start(options) {
  const agent = await createAgent({ dht: false, onProblem() {}, ...options });
  onTestFinished(agent.stop);
  return agent;
}

function swarmKeyFile() {
  const file = join(scratch(), 'swarm.key');
  writeFileSync(file, 'ab'.repeat(32));
  return file;
}

test.each([WS, WEBRTC])('a device pairs over %s, whose address outlasts a restart', async (listen) => {
  const data = scratch();
  // A process of its own, since the WebRTC library does not always give a port back to the one that held it.
  const startHome = () =>
    agentProcess(
      '--data',
      data,
      '--listen',
      listen,
      '--provide',
      'examples/traffic.ttl',
      '--profile',
      PROFILE,
    );
  const home = await startHome();
  const phone = await start({ listen });
  const { stdout } = await home.run('pair', '--share-profile', '--app', 'https://app.invalid/daypack/');
  expect(stdout).toContain('█▀');
  await phone.pair(/^ +https:\/\/app\.invalid\/daypack\/#pair=(\S+)$/m.exec(stdout)[1]);
  expect((await phone.query(ROUTE)).provider).toBe(home.peerId);
  expect(await phone.takeProfile(home.peerId)).toBe(readFileSync(PROFILE, 'utf8'));
  await home.stop();
  expect((await startHome()).addresses).toEqual(home.addresses);
  if (listen === WEBRTC) expect(statSync(join(data, 'webrtc.pem')).mode & 0o777).toBe(0o600);
});

test('a profile goes only to a device whose invite allowed it', async () => {
  const home = await start({ profile: 'examples/courier.ttl' });
  const laptop = await start();
  await expect(laptop.takeProfile(home.peerId)).rejects.toThrow(/not paired/);
  home.invite({ shareProfile: true });
  await laptop.pair(home.invite().invite);
  await expect(laptop.takeProfile(home.peerId)).rejects.toThrow(/--share-profile/);
  expect(() => laptop.invite({ shareProfile: true })).toThrow(/no profile to share/);
});

test('a swarm key holds over WebSockets, and WebRTC is refused with one', async () => {
  const swarmKey = swarmKeyFile();
  const home = await start({ swarmKey, listen: WS, provide: 'examples/traffic.ttl' });
  expect((await (await start({ swarmKey, peers: home.addresses })).query(ROUTE)).provider).toBe(home.peerId);
  await expect((await start({ peers: home.addresses })).query(ROUTE)).rejects.toMatchObject({
    code: 'UNREACHABLE',
  });

  const open = await start({ listen: WEBRTC });
  await expect(start({ swarmKey, listen: WEBRTC })).rejects.toThrow(/swarm key cannot protect/);
  await expect(start({ swarmKey, peers: open.addresses })).rejects.toThrow(/swarm key cannot protect/);
  await expect(home.pair(open.invite().invite)).rejects.toThrow(/swarm key cannot protect/);
});
