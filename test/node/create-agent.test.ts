import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createAgent } from '../../src/node/create-agent.js';
import { startMoving } from '../../src/node/moving.js';
import { startNode } from '../../src/node/start-node.js';
import { settingsOf } from '../../src/runtime/settings.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

async function start(options) {
  const problems = [];
  const agent = await createAgent({ onProblem: ({ message }) => problems.push(message), ...options });
  onTestFinished(agent.stop);
  return { agent, problems };
}

describe('createAgent', () => {
  it('fetches from a peer, then hits', async () => {
    const origin = await start({ provide: 'examples/traffic.ttl' });
    const { agent } = await start({ peers: origin.agent.addresses });
    const first = await agent.query({ subject: 'ex:traffic/route1' });
    expect([first.source, first.provider, first.quads.length]).toEqual(['peer', origin.agent.peerId, 3]);
    const narrower = await agent.query({ subject: 'ex:traffic/route1', predicate: 'ex:traffic/name' });
    expect([narrower.source, narrower.quads[0][2]]).toEqual(['cache', '"Ring road"']);
  });

  it('with forward off, leads a stranger to its other peers neither by relay nor by the DHT', async () => {
    const home = await start({ provide: 'examples/traffic.ttl' });
    const laptop = await start({ peers: home.agent.addresses, forward: false, share: false });
    const route = { subject: 'ex:traffic/route1' };
    await laptop.agent.query(route);
    const { network, agent, stop } = await startNode({});
    onTestFinished(stop);
    await network.connect(laptop.agent.addresses[0]);
    const protocols = async () =>
      (await network.libp2p.peerStore.get(network.libp2p.getPeers()[0])).protocols;
    await eventually(async () => expect(await protocols()).toContain('/daypack/pairing/1.0.0'));
    expect(await protocols()).not.toContain('/daypack/kad/1.0.0');
    await expect(agent.query(route)).rejects.toThrow(/no provider/);
  });

  it('leaves loopback only to be found on the local network', () => {
    expect(settingsOf({}).listen).toEqual(['/ip4/127.0.0.1/tcp/0']);
    expect(settingsOf({ mdns: true }).listen).toEqual(['/ip4/0.0.0.0/tcp/0']);
  });

  it.each([
    [{ peer: [] }, /no option "peer"; did you mean "peers"/],
    [{ cacheBytes: '1MiB' }, /"cacheBytes" is wrong/],
    [{ policy: 'lur' }, /lru/],
    [{ profile: 'missing.ttl' }, /missing.ttl: there is no such file/],
    [{ peers: 'nonsense' }, /nonsense/],
  ])('refuses %j and lets go of the folder', async (options, message) => {
    const data = scratch();
    await expect(createAgent({ data, ...options })).rejects.toThrow(message);
    expect((await start({ data })).problems).toEqual([]);
  });

  it('keeps its identity in a file for its owner alone, and restores it from the store', async () => {
    const data = scratch();
    const file = join(data, 'identity.key');
    const run = async () => {
      const { agent, problems } = await start({ data });
      await agent.stop();
      return [agent.peerId, problems.join(), statSync(file).mode & 0o777];
    };
    const [peerId] = await run();
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(/ ./, (first) => (first === ' 0' ? ' 1' : ' 0')),
    );
    expect(await run()).toEqual([peerId, expect.stringMatching(/damaged; it was restored/), 0o600]);
    rmSync(join(data, 'store'), { recursive: true });
    expect(await run()).toEqual([peerId, '', 0o600]);
  });

  it('loads edits to the profile and the rules, and keeps the last good ones', async () => {
    const [profile, rules] = ['p.ttl', 'r.json'].map((name) => join(scratch(), name));
    const courier = readFileSync('examples/courier.ttl', 'utf8');
    const rain = readFileSync('profiles/rules/rain.json', 'utf8');
    writeFileSync(profile, courier);
    writeFileSync(rules, rain);
    const { agent, problems } = await start({ profile, rules, beliefs: { weather: 'rain' } });
    const names = async () => (await agent.status()).activities.map(({ name }) => name);
    writeFileSync(profile, courier.replace('dp:needs', 'dp:neds'));
    writeFileSync(rules, '{');
    await eventually(() => {
      expect(problems.join()).toMatch(/p.ttl:8: .*did you mean.*last good version/);
      expect(problems.join()).toMatch(/r.json.*last good version/);
    });
    expect(await names()).toEqual(['driving']);
    writeFileSync(profile, courier.replaceAll(':driving', ':cycling'));
    writeFileSync(rules, rain.replace('"driving"', '"cycling"').replace('"traffic"', '"cycling"'));
    await eventually(async () => {
      expect((await agent.status()).activities).toMatchObject([
        { name: 'cycling', rule: 'driving and raining' },
      ]);
    });
  });
});

it('moves the location along a GPX track', async () => {
  const track = join(scratch(), 'a.gpx');
  const point = (lat, time) => `<trkpt lat="${lat}" lon="5"><time>2020-01-01T00:0${time}:00Z</time></trkpt>`;
  writeFileSync(track, `<gpx><trk><trkseg>${point(50, 0)}${point(50.01, 2)}</trkseg></trk></gpx>`);
  const clock = new SimulatedClock();
  let at;
  const setLocation = (next) => {
    at = next;
  };
  await startMoving({ setLocation }, clock, { track });
  await clock.advance(60_000);
  expect(at.lat).toBeCloseTo(50.005, 4);
});
