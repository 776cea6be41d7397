import { expect, onTestFinished } from 'vitest';
import { Agent } from '../../src/agent/agent.js';
import { narrow } from '../../src/cache/containment.js';
import { ModelledWorld } from '../../src/lab/simulator/world.js';
import { measureBytes } from '../../src/model/answer.js';
import { NoProviderError } from '../../src/model/errors.js';
import { parseQuery } from '../../src/model/query.js';
import { topicsOfQuads } from '../../src/model/topics.js';
import { nodeCrypto } from '../../src/node/crypto.js';
import { Identity } from '../../src/peers/identity.js';
import { Router } from '../../src/peers/router.js';
import { HOUR_MS, wallClock } from '../../src/util/clock.js';
import { Emitter } from '../../src/util/emitter.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { Cable } from '../support/faults/cable.js';

export const about = (name, topic = 'news') => parseQuery({ subject: `http://example.org/${topic}/${name}` });

export const fact = (name, text, topic = 'news') => [
  `http://example.org/${topic}/${name}`,
  'http://example.org/says',
  `"${text}"`,
];

/** The smallest whole responder: some quads to provide, and some answers to share. */
export class TestResponder {
  asked = [];
  askers = [];
  held = [];
  ttlMs = HOUR_MS;
  /** Awaited before each original answer. */
  delay;
  listeners = new Set();

  constructor(network, quads = [], clock = wallClock) {
    Object.assign(this, { id: network.id, quads, clock });
    this.unserve = network.serve(this);
  }

  set(quads, secrets = this.secrets) {
    Object.assign(this, { quads, secrets });
    for (const listener of this.listeners) listener('provided');
  }

  keep(held) {
    this.held.push(held);
    for (const listener of this.listeners) listener('cached');
  }

  /** Quads for paired devices only. */
  secrets = [];
  providedTopics = (paired) => topicsOfQuads(this.visible(paired));
  cachedTopics = (paired) =>
    topicsOfQuads(this.held.flatMap(({ answer }) => (paired || !answer.audience ? answer.quads : [])));
  /** It leaves the check of audiences to the router. */
  copies = (query) =>
    this.held.filter((held) => held.freshUntil > this.clock.now() && narrow(held.answer, query));

  visible(paired) {
    return paired ? [...this.quads, ...this.secrets] : this.quads;
  }

  async provide(query, signal, asker) {
    this.asked.push(query.key);
    this.askers.push(asker);
    await this.delay?.(query, signal);
    const quads = this.visible(asker.paired).filter((quad) => query.matches(quad));
    const issuedAt = this.clock.now();
    return {
      query,
      quads,
      provider: this.id,
      issuedAt,
      expiresAt: issuedAt + this.ttlMs,
      sizeBytes: measureBytes(quads),
      audience: quads.some((quad) => this.secrets.includes(quad)) ? 'paired' : undefined,
    };
  }

  onChange(listener) {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

/** Gives a network `fetch`, for tests with one origin: its part, or an error if there is none. */
export function withFetch(network) {
  network.fetch = async (query, options) => {
    const { parts } = await network.fetchAll(query, options);
    if (parts.length === 0) throw new NoProviderError(`no provider for ${query.key}`);
    return parts.find(({ answer }) => answer.quads.length > 0) ?? parts[0];
  };
  return network;
}

/** Serves real providers, through the agent's own responder. */
export function hosting(network, clock, ...providers) {
  network.shelf.unserve();
  const agent = new Agent({ clock, network, cacheBytes: 1000, prefetch: false, providers });
  void agent.start();
  return network;
}

class TestDevices {
  paired = new Set();
  /** As by `--peer`. */
  named = new Set();
  events = new Emitter();
  isPaired = (peer) => this.paired.has(peer);
  isOwn = (peer) => this.paired.has(peer) || this.named.has(peer);
  onChange = (listener) => this.events.on('change', listener);

  set(peer, isPaired) {
    this.paired[isPaired ? 'add' : 'delete'](peer);
    this.events.emit('change', peer);
  }
}

export function pair(a, b, isPaired = true) {
  a.devices.set(b.id, isPaired);
  b.devices.set(a.id, isPaired);
}

/** A real node on loopback, stopped when the test ends. */
export async function liveNode(quads = [], options = {}) {
  const { startNetwork } = await import('../../src/node/network.js');
  const problems = [];
  const network = await startNetwork({
    clock: wallClock,
    onProblem: (problem) => problems.push(problem.message),
    ...options,
  });
  onTestFinished(() => network.stop());
  return Object.assign(withFetch(network), {
    shelf: new TestResponder(network, quads),
    problems,
    address: network.addresses()[0],
  });
}

export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 10 });

/** Routers on simulated links, with one simulated clock. */
export function simulated() {
  const clock = new SimulatedClock(Date.UTC(2025, 0, 6));
  let count = 0;
  return {
    clock,
    node(quads = [], { skewMs = 0, ...options } = {}) {
      const events = new Emitter();
      const own = {
        now: () => clock.now() + skewMs,
        after: (delayMs, task) => clock.after(delayMs, task),
        onSetBack: (listener) => events.on('setBack', listener),
      };
      const setClockBack = (byMs) => {
        skewMs -= byMs;
        events.emit('setBack', byMs);
      };
      const keys = new Identity(Buffer.alloc(32, ++count), nodeCrypto);
      const devices = new TestDevices();
      const router = new Router({ keys, devices, clock: own, wireClock: clock, ...options });
      const problems = [];
      router.events.on('problem', ({ message }) => problems.push(message));
      return Object.assign(withFetch(router), {
        devices,
        shelf: new TestResponder(router, quads, own),
        problems,
        setClockBack,
        keys,
      });
    },
    switchOff: (node) => node.stop(),
    link: (a, b, carry) => new Cable(clock, a, b, carry),
    /** Links each node to the next, and lets the routes spread. */
    async chain(...nodes) {
      const cables = nodes.slice(1).map((node, index) => new Cable(clock, nodes[index], node));
      await clock.advance(1000);
      return cables;
    },
    outcome: (promise) => outcomeOf(promise, clock),
  };
}

/** The same on the simulator's network. */
export function modelled() {
  const clock = new SimulatedClock(Date.UTC(2025, 0, 6));
  const world = new ModelledWorld(clock, { contacts: [] });
  const setContact = (a, b, up) => world.changeContacts([{ at: clock.now(), a: a.id, b: b.id, up }]);
  let count = 0;
  return {
    clock,
    node(quads = []) {
      const name = `peer${++count}`;
      const network = world.join({ name, carrier: name, link: { latencyMs: 1, bytesPerSecond: 1e6 } });
      return Object.assign(withFetch(network), { shelf: new TestResponder(network, quads, clock) });
    },
    switchOff: (node) => Object.assign(world.peerNamed(node.id), { online: false }),
    async chain(...nodes) {
      const links = nodes.slice(1).map((node, index) => {
        setContact(nodes[index], node, true);
        return { reset: () => setContact(nodes[index], node, false) };
      });
      await clock.advance(1000);
      return links;
    },
    outcome: (promise) => outcomeOf(promise, clock),
  };
}

/** Runs the clock until the promise settles. Gives its value or its error, and how long it took. */
async function outcomeOf(promise, clock) {
  const start = clock.now();
  let outcome;
  promise.then(
    (value) => (outcome = { ...value, tookMs: clock.now() - start }),
    (error) => (outcome = { error, tookMs: clock.now() - start }),
  );
  while (!outcome && clock.now() - start < HOUR_MS) await clock.advance(100);
  return outcome;
}
