import { expect, it, onTestFinished } from 'vitest';
import { runOf } from '../../../src/lab/compare/run.js';
import { generateWorkload } from '../../../src/lab/scenario/generate-workload.js';
import { DEFAULT_SCENARIO, loadScenario } from '../../../src/lab/scenario/load.js';
import { simulate } from '../../../src/lab/simulator/simulate.js';
import { Swarm } from '../../../src/lab/swarm/swarm.js';
import { smallScenario } from './fixture.js';

const never = new AbortController().signal;

async function started(source, options = {}, overrides = {}) {
  const scenario = await loadScenario(source, overrides);
  const { cacheBytes } = scenario;
  const swarm = new Swarm(generateWorkload(scenario), {
    policy: 'adaptive',
    prefetch: true,
    cacheBytes,
    speed: 1e9,
    ...options,
  });
  onTestFinished(() => swarm.stop());
  await swarm.start(never);
  return swarm;
}

it('agrees with the simulation within 3 points of hit ratio, for every policy in its table', async () => {
  const swarm = await started(DEFAULT_SCENARIO, {}, { agents: 2, days: 1 });
  const { totals, baselines, network, complete } = await swarm.run(never);
  expect([complete, network.failedDials, baselines.length]).toEqual([true, 0, 4]);
  for (const live of [totals, ...baselines]) {
    const { policy, prefetch, cacheBytes } = live;
    const simulated = runOf(live, await simulate(swarm.workload, { policy, prefetch, cacheBytes }));
    expect(live.requests).toBe(simulated.requests);
    expect(live.hits).toBeGreaterThan(0);
    expect(Math.abs(live.hitRatio - simulated.hitRatio), `${policy}, prefetch ${prefetch}`).toBeLessThan(
      0.03,
    );
  }
});

it('joins a swarm whose clock is years apart, and each gets what only the other provides', async () => {
  const here = await started(
    smallScenario({ topic: 'news', provided: 'sport', start: '2031-01-07T06:00' }).file,
    {
      listen: '/ip4/127.0.0.1/tcp/0',
    },
  );
  const there = await started(smallScenario({ topic: 'sport', provided: 'news' }).file, {
    peers: here.gateway.network.addresses(),
  });
  for (const { network, totals } of await Promise.all([here.run(never), there.run(never)])) {
    expect(network.answersFromElsewhere).toBeGreaterThan(3);
    expect(totals.answered).toBe(totals.requests);
  }
});

it('answers nothing new for an agent that is cut off, whatever its policy', async () => {
  const swarm = await started(smallScenario().file);
  await swarm.mesh.update(swarm.members[0].peer, { cut: true });
  expect(swarm.mesh.peers.flatMap(({ network }) => network.neighbours())).toEqual([]);
  const { totals, baselines } = await swarm.run(never);
  for (const run of [totals, ...baselines])
    expect(run).toMatchObject({ requests: 48, answered: 0, bytesFetched: 0 });
});
