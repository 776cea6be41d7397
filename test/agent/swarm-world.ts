import { Agent } from '../../src/agent/agent.js';
import { ModelledWorld } from '../../src/lab/simulator/world.js';
import { RdfProvider } from '../../src/provider/rdf-provider.js';
import { HOUR_MS } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { ex, MONDAY } from './world.js';

export const fact = (subject, predicate, value) => [ex(subject), ex(predicate), `"${value}"`];
export const valuesOf = ({ quads }) => quads.map(([, , object]) => object.slice(1, -1)).sort();

/** Triples that can be changed while they are provided. */
export function liveData(quads, ttlMs = Infinity, more = {}) {
  let data = new RdfProvider(quads, { ttlMs });
  const listeners = new Set();
  return {
    asked: 0,
    topics: () => data.topics(),
    answer(query) {
      this.asked++;
      return data.answer(query);
    },
    onChange: (listener) => listeners.add(listener) && (() => listeners.delete(listener)),
    set(next) {
      data = new RdfProvider(next, { ttlMs });
      for (const listener of listeners) listener();
    },
    ...more,
  };
}

/** One agent in the modelled network, with origins that come and go. */
export async function swarm(options = {}) {
  const clock = new SimulatedClock(MONDAY);
  const world = new ModelledWorld(clock);
  const link = { latencyMs: 10, bytesPerSecond: 1e9 };
  const own = new Set();
  const network = world.join({ name: 'me', link });
  network.isOwnDevice = (id) => own.has(id);
  const problems = [];
  const start = async (more = {}) => {
    const agent = new Agent({ clock, network, cacheBytes: 100_000, prefetch: false, ...options, ...more });
    agent.on('problem', (error) => problems.push(error));
    await agent.start();
    return agent;
  };
  const agent = await start();
  /** Returns the way to take it out of reach. */
  const host = (name, provider) => {
    const origin = new Agent({
      clock,
      network: world.join({ name, link }),
      cacheBytes: 1,
      providers: [provider],
      prefetch: false,
    });
    void origin.start();
    return () => origin.stop();
  };
  const settle = async (promise, ms = 5000) => {
    promise?.catch?.(() => {});
    await clock.advance(ms);
    return promise;
  };
  const ask = async (input, queryOptions) => {
    await clock.advance(100);
    return settle(agent.query(typeof input === 'string' ? { subject: ex(input) } : input, queryOptions));
  };
  const until = (hours) => clock.runUntil(MONDAY + hours * HOUR_MS);
  return { clock, world, network, agent, own, host, ask, settle, until, start, problems };
}
