import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAgent } from '../../src/index.js';
import { HOUR_MS, MINUTE_MS, wallClock } from '../../src/util/clock.js';
import { scratch } from '../support/cli.js';

const machine = vi.hoisted(() => ({ uptimeAheadMs: 0, name: 'laptop' }));
vi.mock('node:os', async (original) => {
  const os = await original();
  return { ...os, uptime: () => os.uptime() + machine.uptimeAheadMs / 1000, hostname: () => machine.name };
});

const ROUTE = { subject: 'http://example.org/traffic/route1' };

/** The machine's clocks, moved as the system would move them. Timers stay real. */
function machineClocks() {
  const realNow = Date.now;
  let aheadMs = 0;
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => realNow() + aheadMs);
  onTestFinished(() => spy.mockRestore());
  return {
    sleep(ms) {
      aheadMs += ms;
      machine.uptimeAheadMs += ms;
      wallClock.now();
    },
    setBack(ms) {
      aheadMs -= ms;
    },
  };
}

/** An agent that holds an answer with an hour to live, and whose provider has gone. */
async function holder() {
  const options = { data: scratch(), dht: false, prefetch: false, onProblem() {} };
  const start = async (more) => {
    const agent = await createAgent({ ...options, ...more });
    onTestFinished(() => agent.stop());
    return agent;
  };
  const depot = await start({ data: undefined, provide: 'examples/traffic.ttl', ttlMs: HOUR_MS });
  const agent = await start({ peers: depot.addresses });
  await agent.query(ROUTE);
  await depot.stop();
  return { agent, start };
}

const isStale = async (agent) => (await agent.query(ROUTE, { allowStale: true })).stale;

describe('an answer lives as long as it was given', () => {
  test('when the clock is set back while the node runs, and after a restart too', async () => {
    const clocks = machineClocks();
    const { agent, start } = await holder();
    clocks.sleep(30 * MINUTE_MS);
    clocks.setBack(5 * HOUR_MS);
    expect(await isStale(agent)).toBe(false);
    await agent.stop();
    const again = await start();
    clocks.sleep(29 * MINUTE_MS);
    expect(await isStale(again)).toBe(false);
    clocks.sleep(2 * MINUTE_MS);
    expect(await isStale(again)).toBe(true);
  });

  test('when it ran out and the clock was set back while the node was down', async () => {
    const clocks = machineClocks();
    const { agent, start } = await holder();
    await agent.stop();
    clocks.sleep(2 * HOUR_MS);
    clocks.setBack(2 * HOUR_MS);
    expect(await isStale(await start())).toBe(true);
  });

  test('when the data folder moves to a machine that has been up for longer', async () => {
    const { agent, start } = await holder();
    await agent.stop();
    Object.assign(machine, { name: 'server', uptimeAheadMs: machine.uptimeAheadMs + 1000 * HOUR_MS });
    expect(await isStale(await start())).toBe(false);
  });
});
