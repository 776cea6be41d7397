import { Agent } from '../../../src/agent/agent.js';
import type { AgentOptions } from '../../../src/agent/options.js';
import { KiB } from '../../../src/model/limits.js';
import { nodeCrypto } from '../../../src/node/crypto.js';
import { Identity, type Keys } from '../../../src/peers/identity.js';
import type { Devices } from '../../../src/peers/pairing/devices.js';
import { Router } from '../../../src/peers/router.js';
import { type Clock, HOUR_MS, SECOND_MS } from '../../../src/util/clock.js';
import { ATTACKS, ByzantinePeer } from './byzantine-peer.js';
import type { FaultNode, FaultyNetwork } from './faulty-network.js';
import { Feed } from './feed.js';
import type { Rng } from './rng.js';

/** Breaks the honest nodes on purpose, to show that the referee would notice. */
export interface Sabotage {
  keys?(keys: Keys): Keys;
  devices?(devices: Devices): Devices;
  agent?(options: AgentOptions): AgentOptions;
}

export interface Member extends FaultNode {
  readonly agent: Agent;
  readonly feeds: readonly Feed[];
  readonly devices: Devices;
  readonly skewMs: number;
  readonly cacheBytes: number;
}

export interface Cast {
  readonly members: readonly Member[];
  readonly attackers: readonly Required<FaultNode>[];
}

/** The name and topic of the feed that is for paired devices. */
export const SECRET = 'secret';
/** How each of its literals starts. */
export const SECRET_MARK = `"${SECRET} `;

const ORIGINS = 2;
const SMALL_ITEMS = 3;
/** Far under the real limit, so that a burst of modest size is a flood. */
const REQUESTS_PER_SECOND = 100;

/** Draws the nodes of one run and joins them. Honest nodes alone are always within the hop limit of each other. */
export function drawCast(clock: Clock, rng: Rng, network: FaultyNetwork, sabotage: Sabotage): Cast {
  const identities = Array.from({ length: rng.between(4, 7) }, () => new Identity(rng.bytes(32), nodeCrypto));
  const attacks = Array.from({ length: rng.between(1, 3) }, () => rng.pick(ATTACKS));
  const hasTrustList = attacks.includes('invent') || rng.chance(0.2);
  const trust = hasTrustList ? identities.slice(-ORIGINS).map(({ id }) => id) : [];
  const maxSkewMs = rng.pick([0, 2 * SECOND_MS, 60 * SECOND_MS, HOUR_MS]);
  const paired = new Set(rng.chance(0.5) ? identities.map(({ id }) => id) : []);
  const isPaired = (peer: string): boolean => paired.has(peer);
  const household = { isPaired, isOwn: isPaired, onChange: () => () => {} };
  const devices = sabotage.devices?.(household) ?? household;
  const common = { wireClock: clock, requestsPerSecond: REQUESTS_PER_SECOND };

  const members = identities.map((identity, index): Member => {
    const skewMs = rng.between(-maxSkewMs, maxSkewMs);
    const own: Clock = {
      now: () => clock.now() + skewMs,
      after: (delayMs, task) => clock.after(delayMs, task),
    };
    const router = new Router({
      ...common,
      keys: sabotage.keys?.(identity) ?? identity,
      clock: own,
      devices,
      trust,
    });
    const feeds: Feed[] = [];
    if (index >= identities.length - ORIGINS) {
      feeds.push(new Feed(`feed${index}`, own, { topic: `feed${index}` }));
      feeds.push(new Feed(`shared${index}`, own, { topic: 'shared', itemCount: SMALL_ITEMS }));
    }
    if (index === identities.length - 1 && paired.size > 0) {
      feeds.push(new Feed(SECRET, own, { topic: SECRET, itemCount: SMALL_ITEMS, audience: 'paired' }));
    }
    const options: AgentOptions = {
      clock: own,
      network: router,
      cacheBytes: rng.pick([2 * KiB, 16 * KiB, 400 * KiB]),
      policy: rng.pick(['lru', 'semantic', 'adaptive']),
      prefetch: rng.chance(0.5),
      providers: feeds,
    };
    const agent = new Agent(sabotage.agent?.(options) ?? options);
    return { router, agent, feeds, devices, skewMs, cacheBytes: options.cacheBytes };
  });
  // A binary tree of at most seven nodes has no path over four hops.
  for (const [index, member] of members.entries()) {
    network.join(member, members[(index - 1) >> 1] ?? member);
    if (rng.chance(0.3)) network.join(member, rng.pick(members));
  }

  const attackers = attacks.map((attack) => {
    const router = new Router({ ...common, keys: new Identity(rng.bytes(32), nodeCrypto), clock });
    const node = { router, byzantine: new ByzantinePeer(attack, router.id, clock, rng) };
    router.serve(node.byzantine);
    for (let links = 0; links < 3; links++) network.join(node, rng.pick(members));
    return node;
  });
  return { members, attackers };
}
