import { Agent } from '../../../src/agent/agent.js';
import type { AgentOptions } from '../../../src/agent/options.js';
import { KiB } from '../../../src/model/limits.js';
import { Identity, type Keys } from '../../../src/peers/identity.js';
import { Router } from '../../../src/peers/router.js';
import { type Clock, HOUR_MS, SECOND_MS } from '../../../src/util/clock.js';
import { ByzantinePeer, VICES } from './byzantine-peer.js';
import type { FaultyNetwork, Station } from './faulty-network.js';
import { Feed } from './feed.js';
import type { Rng } from './rng.js';

/** Breaks the honest nodes on purpose, to show that the referee would notice. */
export interface Sabotage {
  keys?(keys: Keys): Keys;
  agent?(options: AgentOptions): AgentOptions;
}

export interface Member extends Station {
  readonly agent: Agent;
  readonly feed: Feed | undefined;
  readonly skewMs: number;
  readonly cacheBytes: number;
}

export interface Cast {
  readonly members: readonly Member[];
  readonly rogues: readonly Required<Station>[];
}

const ORIGINS = 2;
/** Far under the real limit, so that a burst of modest size is a flood. */
const REQUESTS_PER_SECOND = 100;

/** Draws the nodes of one run and joins them. Honest nodes alone are always within the hop limit of each other. */
export function drawCast(clock: Clock, dice: Rng, weather: FaultyNetwork, sabotage: Sabotage): Cast {
  const identities = Array.from({ length: dice.between(4, 7) }, () => new Identity(dice.bytes(32)));
  const vices = Array.from({ length: dice.between(1, 3) }, () => dice.pick(VICES));
  const hasTrustList = vices.includes('invent') || dice.chance(0.2);
  const trust = hasTrustList ? identities.slice(-ORIGINS).map(({ id }) => id) : [];
  const mostSkewMs = dice.pick([0, 2 * SECOND_MS, 60 * SECOND_MS, HOUR_MS]);
  const common = { wireClock: clock, requestsPerSecond: REQUESTS_PER_SECOND };

  const members = identities.map((identity, index): Member => {
    const skewMs = dice.between(-mostSkewMs, mostSkewMs);
    const own: Clock = {
      now: () => clock.now() + skewMs,
      after: (delayMs, task) => clock.after(delayMs, task),
    };
    const router = new Router({ ...common, keys: sabotage.keys?.(identity) ?? identity, clock: own, trust });
    const feed = index >= identities.length - ORIGINS ? new Feed(`feed${index}`, own) : undefined;
    const options: AgentOptions = {
      clock: own,
      network: router,
      cacheBytes: dice.pick([2 * KiB, 16 * KiB, 400 * KiB]),
      policy: dice.pick(['lru', 'semantic', 'adaptive']),
      prefetch: dice.chance(0.5),
      providers: feed ? [feed] : [],
    };
    const agent = new Agent(sabotage.agent?.(options) ?? options);
    return { router, agent, feed, skewMs, cacheBytes: options.cacheBytes };
  });
  // A binary tree of at most seven nodes has no path over four hops.
  for (const [index, member] of members.entries()) {
    weather.join(member, members[(index - 1) >> 1] ?? member);
    if (dice.chance(0.3)) weather.join(member, dice.pick(members));
  }

  const rogues = vices.map((vice) => {
    const router = new Router({ ...common, keys: new Identity(dice.bytes(32)), clock });
    const station = { router, rogue: new ByzantinePeer(vice, router.id, clock, dice) };
    router.serve(station.rogue);
    for (let links = 0; links < 3; links++) weather.join(station, dice.pick(members));
    return station;
  });
  return { members, rogues };
}
