import { Agent } from '../agent/agent.js';
import { LiveNetwork } from '../peers/libp2p/network.js';
import { machineZone } from '../profile/zone.js';
import { NO_RECORDS } from '../store/store.js';
import { wallClock as clock } from '../util/clock.js';
import { CheckpointedClock } from './clock-checkpoint.js';
import { checkedPolicy } from './library/checked-policy.js';
import { Provisions } from './library/provisions.js';
import { Lifetime } from './lifetime.js';
import type { CreateAgentOptions } from './options.js';
import type { Inputs, Platform, Storage } from './platform.js';
import { ProblemLog } from './problem-log.js';
import { type Settings, settingsOf } from './settings.js';
import { type NodeStatus, pairedDevicesOf } from './status.js';

export type { NodeStatus };

/** An agent with its network, store and inputs. */
export interface LiveNode {
  readonly agent: Agent;
  readonly network: LiveNetwork;
  readonly provisions: Provisions;
  readonly problems: ProblemLog;
  readonly status: () => Promise<NodeStatus>;
  /** Adds to what `stop` undoes, last first. */
  readonly defer: Lifetime['defer'];
  readonly stop: () => Promise<void>;
}

export async function startLiveNode(platform: Platform, options: CreateAgentOptions): Promise<LiveNode> {
  const settings = settingsOf(options);
  const problems = new ProblemLog(clock, settings.onProblem ?? platform.warn);
  const lifetime = new Lifetime(problems.report);
  try {
    // Inputs are read first, so that a mistake in one is found before a folder is made or a port opened.
    const inputs = await platform.openInputs(settings, lifetime);
    const provisions = new Provisions(settings.ttlMs);
    lifetime.defer(() => provisions.withdrawAll());
    for (const source of settings.dataSources) await provisions.add(source);
    const storage = settings.data ? await platform.openStorage(settings.data, lifetime) : undefined;
    const { listen, peers, mdns, dht, trust, pairedOnly, forward } = settings;
    const network = await LiveNetwork.start(await platform.libp2p(settings, lifetime), {
      clock,
      privateKey: storage?.privateKey,
      listen,
      peers,
      mdns,
      dht,
      swarmKey: inputs.swarmKey,
      trust,
      pairedOnly,
      relay: forward,
      readProfile: inputs.readProfile,
      deviceStorage: storage?.devices,
      onProblem: lifetime.onProblem,
    });
    lifetime.defer(() => network.stop());
    const agent = await startAgent({ platform, settings, inputs, storage, network, lifetime, provisions });
    const status = async (): Promise<NodeStatus> => ({
      ...(await agent.status()),
      addresses: network.addresses(),
      peers: network.neighbours(),
      paired: pairedDevicesOf(network),
      store: storage ? (storage.store.failure ? 'failing' : 'ok') : 'memory',
      problems: problems.latest(),
    });
    return { agent, network, provisions, problems, status, defer: lifetime.defer, stop: lifetime.end };
  } catch (error) {
    await lifetime.end();
    throw error;
  }
}

interface AgentParts {
  readonly platform: Platform;
  readonly settings: Settings;
  readonly inputs: Inputs;
  readonly storage: Storage | undefined;
  readonly network: LiveNetwork;
  readonly lifetime: Lifetime;
  readonly provisions: Provisions;
}

async function startAgent({
  platform,
  settings,
  inputs,
  storage,
  network,
  lifetime,
  provisions,
}: AgentParts): Promise<Agent> {
  const { cacheBytes, policy, prefetch, budget, share, learn, horizonMs, hints } = settings;
  const agentClock = new CheckpointedClock(clock, platform.readUptime);
  const agent = new Agent({
    clock: agentClock,
    zone: machineZone(),
    network,
    store: storage?.store,
    profile: inputs.profile?.latest(),
    rules: inputs.rules.latest(),
    providers: inputs.providers,
    cacheBytes,
    policy: typeof policy === 'function' ? checkedPolicy(policy) : policy,
    horizonMs,
    hints,
    prefetch,
    budget,
    share,
    learn,
    public: settings.public,
  });
  inputs.profile?.onReload((profile) => agent.setProfile(profile));
  inputs.rules.onReload((rules) => agent.setRules(rules));
  provisions.serveThrough(agent);
  agent.on('problem', lifetime.onProblem);
  lifetime.defer(() => agent.stop());
  if (settings.beliefs) agent.setBeliefs(settings.beliefs);
  if (settings.location) agent.setLocation(settings.location);
  await agent.start();
  lifetime.defer(agentClock.start(storage?.store.records('checkpoint') ?? NO_RECORDS));
  return agent;
}
