import type { Agent } from '../agent/agent.js';
import { startBlockExchange } from '../files/blocks/libp2p-exchange.js';
import type { FileOptions } from '../files/options.js';
import { libp2pPeers } from '../files/sync/libp2p-peers.js';
import { LiveNetwork } from '../peers/libp2p/network.js';
import type { Sparql } from '../rdfjs/sparql/sparql.js';
import { wallClock as clock } from '../util/clock.js';
import type { Following } from './following/following.js';
import { sharedProfileOf } from './following/shared-profile.js';
import { Provisions } from './library/provisions.js';
import { Lifetime } from './lifetime.js';
import { LiveSettings } from './live-settings.js';
import type { CreateAgentOptions } from './options.js';
import type { Platform } from './platform.js';
import { ProblemLog } from './problem-log.js';
import { settingsOf } from './settings.js';
import { startAgent } from './start-agent.js';
import { type NodeStatus, statusOf } from './status.js';

export type { NodeStatus };

/** An agent with its network, store and inputs. */
export interface LiveNode {
  readonly agent: Agent;
  readonly network: LiveNetwork;
  readonly sparql: Sparql;
  readonly following: Following;
  readonly provisions: Provisions;
  readonly problems: ProblemLog;
  readonly settings: LiveSettings;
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
    const libp2pPlatform = await platform.libp2p(settings, lifetime);
    const network = await LiveNetwork.start(libp2pPlatform, {
      clock,
      privateKey: storage?.privateKey,
      listen: platform.listens === false ? [] : listen,
      peers,
      mdns,
      dht: dht && platform.listens !== false,
      swarmKey: inputs.swarmKey,
      trust,
      pairedOnly,
      forward,
      // Through the DHT it would lead a stranger to the very peers that it forwards nothing to.
      isDhtClientOnly: !forward,
      servesCircuits: settings.relay,
      announce: settings.announce,
      readProfile: sharedProfileOf(inputs, libp2pPlatform.crypto, clock),
      hasProfile: inputs.hasProfile,
      deviceStorage: storage?.devices,
      onProblem: lifetime.onProblem,
    });
    lifetime.defer(() => network.stop());
    const exchange = await startBlockExchange({
      libp2p: network.libp2p,
      devices: network.deviceList,
      neighbours: () => network.neighbours(),
      crypto: libp2pPlatform.crypto,
      clock,
      pairedOnly,
      forward,
    });
    lifetime.defer(() => exchange.stop());
    const files = inputs.startContent?.(exchange);
    const content: FileOptions | undefined = files && {
      ...files,
      peers: await libp2pPeers(network, { forwards: forward }),
      flush: storage && (() => storage.store.flush().then(() => storage.store.failure)),
    };
    const parts = {
      platform,
      settings,
      content,
      inputs,
      storage,
      network,
      exchange,
      lifetime,
      provisions,
    };
    const { agent, sparql, following } = await startAgent(parts);
    const liveSettings = new LiveSettings(inputs.settings, settings.cacheBytes, (bytes) =>
      agent.setCacheBytes(bytes),
    );
    lifetime.defer(() => liveSettings.close());
    const status = (): Promise<NodeStatus> => statusOf(agent, parts, problems.latest());
    return {
      agent,
      network,
      sparql,
      following,
      provisions,
      problems,
      settings: liveSettings,
      status,
      defer: lifetime.defer,
      stop: lifetime.end,
    };
  } catch (error) {
    await lifetime.end();
    throw error;
  }
}
