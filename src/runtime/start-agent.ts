import { Agent } from '../agent/agent.js';
import type { BlockPeers } from '../files/blocks/block-peers.js';
import type { FileOptions } from '../files/options.js';
import type { LiveNetwork } from '../peers/libp2p/network.js';
import { machineZone } from '../profile/zone.js';
import { sparqlNeeds } from '../rdfjs/sparql/need.js';
import { Sparql } from '../rdfjs/sparql/sparql.js';
import { NO_RECORDS } from '../store/store.js';
import { wallClock } from '../util/clock.js';
import { CheckpointedClock } from './clock-checkpoint.js';
import { Following } from './following/following.js';
import { checkedPolicy } from './library/checked-policy.js';
import type { Provisions } from './library/provisions.js';
import type { Lifetime } from './lifetime.js';
import type { Inputs, Platform, Storage } from './platform.js';
import type { Settings } from './settings.js';

/** What is open by the time that the agent is made. */
export interface NodeParts {
  readonly platform: Platform;
  readonly settings: Settings;
  readonly inputs: Inputs;
  readonly storage: Storage | undefined;
  readonly network: LiveNetwork;
  readonly exchange: BlockPeers;
  readonly content: FileOptions | undefined;
  readonly lifetime: Lifetime;
  readonly provisions: Provisions;
}

export async function startAgent(
  parts: NodeParts,
): Promise<{ agent: Agent; sparql: Sparql; following: Following }> {
  const { platform, settings, inputs, storage, network, lifetime, provisions } = parts;
  const { cacheBytes, policy, prefetch, budget, share, learn, horizonMs, hints } = settings;
  const clock = new CheckpointedClock(wallClock, platform.readUptime);
  const records = storage?.store.records('following') ?? NO_RECORDS;
  const following = await Following.load({ network, clock: wallClock, records, isOn: settings.follow });
  const agent = new Agent({
    clock,
    zone: machineZone(),
    network,
    store: storage?.store,
    profile: following.with(inputs.profile?.latest()),
    rules: inputs.rules.latest(),
    providers: inputs.providers,
    content: parts.content,
    cacheBytes,
    policy: typeof policy === 'function' ? checkedPolicy(policy) : policy,
    horizonMs,
    hints,
    suggest: settings.suggest,
    prefetch,
    budget,
    share,
    learn,
    public: settings.public,
  });
  inputs.profile?.onReload((profile) => following.setOwn(profile));
  inputs.rules.onReload((rules) => agent.setRules(rules));
  inputs.attach?.(agent);
  provisions.serveThrough(agent);
  agent.on('problem', lifetime.onProblem);
  lifetime.defer(() => agent.stop());
  const sparql = new Sparql(agent, platform.sparqlEngine());
  lifetime.defer(() => sparql.stop());
  agent.addNeedKind(sparqlNeeds(agent, sparql, (query) => network.canReach(query)));
  if (settings.beliefs) agent.setBeliefs(settings.beliefs);
  if (settings.location) agent.setLocation(settings.location);
  lifetime.defer(following.start(agent, inputs.profile?.latest()));
  await agent.start();
  lifetime.defer(clock.start(storage?.store.records('checkpoint') ?? NO_RECORDS));
  return { agent, sparql, following };
}
