import { type LiveNode, startLiveNode } from '../runtime/live-node.js';
import type { CreateAgentOptions } from '../runtime/options.js';
import type { Platform } from '../runtime/platform.js';
import { wallClock } from '../util/clock.js';
import { openDeviceFile } from './device-file.js';
import { loadIdentity } from './identity.js';
import { openInputs } from './inputs.js';
import { openTransports } from './libp2p/transports.js';
import { nodeLibp2p } from './network.js';
import { ThreadPoolEngine } from './sparql/thread-pool.js';
import { openStore } from './store/open-store.js';
import { readUptime } from './uptime.js';

const nodePlatform: Platform = {
  libp2p: async (settings, { onProblem }) => ({
    ...nodeLibp2p,
    transports: await openTransports(settings, onProblem),
  }),
  warn: (problem) => process.emitWarning(problem),
  readUptime,
  sparqlEngine: () => new ThreadPoolEngine(),
  openInputs,
  async openStorage(data, { defer, onProblem }) {
    const store = await openStore(data, { clock: wallClock, onProblem });
    defer(() => store.close());
    const privateKey = await loadIdentity(data, store, onProblem);
    return { store, privateKey, devices: await openDeviceFile(data, onProblem) };
  },
};

/** Starts a node on TCP, with its inputs in files and its data in a folder. */
export function startNode(options: CreateAgentOptions): Promise<LiveNode> {
  return startLiveNode(nodePlatform, options);
}
