import { InputError, StoreError } from '../model/errors.js';
import { type LiveNode, startLiveNode } from '../runtime/live-node.js';
import type { CreateAgentOptions } from '../runtime/options.js';
import type { Platform } from '../runtime/platform.js';
import { blocksInMemory } from './block-store.js';
import { browserCrypto } from './crypto.js';
import type { Loss } from './indexed-db.js';
import { openBrowserInputs } from './inputs.js';
import { browserLibp2p } from './network.js';
import { refuseSparql } from './no-sparql.js';
import { openBrowserStorage } from './storage.js';

type NodeOnly = 'listen' | 'mdns' | 'calendar' | 'sources' | 'folder' | 'acceptEdits';

/** `data` names an IndexedDB database, and `swarmKey` is the key itself. Profiles and rules are given as text. */
export interface BrowserAgentOptions extends Omit<CreateAgentOptions, NodeOnly> {
  /** Whether to stop another tab's agent that has the same `data`, rather than be refused. Off by default. */
  readonly takeOver?: boolean;
  /** Hears that this agent has stopped, since another tab took its `data` over. */
  readonly onTakenOver?: () => void;
  /** Hears that this agent has stopped, since the browser or the user cleared its `data`. */
  readonly onCleared?: () => void;
}

const LOSSES: Readonly<Record<Loss, string>> = {
  'taken over': 'another tab has taken over its database',
  cleared: 'the browser has cleared its database, with all that was packed and paired',
};

/** Starts a node in a page or a worker. */
export async function startBrowserNode(given: BrowserAgentOptions = {}): Promise<LiveNode> {
  const { takeOver = false, onTakenOver, onCleared, ...options } = given;
  const { listen, mdns } = given as CreateAgentOptions;
  if (listen?.length || mdns) {
    throw new InputError(
      `a browser cannot be dialled or found, so it has no option "${mdns ? 'mdns' : 'listen'}"; pair it, or give "peers"`,
    );
  }
  let blocks = blocksInMemory();
  let isLost = false;
  const stopFor = async (loss: Loss, report: (problem: Error) => void): Promise<void> => {
    if (isLost) return;
    isLost = true;
    const node = await starting.catch(() => undefined);
    if (!node) return;
    await node.stop();
    const hear = loss === 'cleared' ? onCleared : onTakenOver;
    if (hear) hear();
    else report(new StoreError(`the agent has stopped: ${LOSSES[loss]}`));
  };
  const platform: Platform = {
    listens: false,
    libp2p: async ({ swarmKey }) => browserLibp2p(swarmKey !== undefined),
    warn: (problem) => console.warn(problem),
    sparqlEngine: () => ({ plan: refuseSparql, evaluate: refuseSparql, stop: async () => {} }),
    openInputs: async (settings) => ({
      ...(await openBrowserInputs(settings)),
      startContent: (exchange) => ({ crypto: browserCrypto, blocks, exchange }),
    }),
    async openStorage(data, lifetime) {
      const onLoss = (loss: Loss): void => void stopFor(loss, lifetime.onProblem);
      const storage = await openBrowserStorage(data, { takeOver, onLoss }, lifetime);
      blocks = storage.blocks;
      return storage;
    },
  };
  const starting = startLiveNode(platform, options);
  return starting;
}
