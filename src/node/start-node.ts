import { type LiveNode, startLiveNode } from '../runtime/live-node.js';
import type { CreateAgentOptions } from '../runtime/options.js';
import type { Platform } from '../runtime/platform.js';
import { wallClock } from '../util/clock.js';
import { openDeviceFile } from './device-file.js';
import { loadIdentity } from './identity.js';
import { openInputs } from './inputs.js';
import { openTransports } from './libp2p/transports.js';
import { nodeLibp2p } from './network.js';
import { ownProfileIn, readSavedSettings } from './saved-settings.js';
import { ThreadPoolEngine } from './sparql/thread-pool.js';
import { openStore } from './store/open-store.js';
import { readUptime } from './uptime.js';

const nodePlatform: Omit<Platform, 'openInputs'> = {
  libp2p: async (settings, { onProblem }) => ({
    ...nodeLibp2p,
    transports: await openTransports(settings, onProblem),
  }),
  warn: (problem) => process.emitWarning(problem),
  readUptime,
  sparqlEngine: () => new ThreadPoolEngine(),
  async openStorage(data, { defer, onProblem }) {
    const store = await openStore(data, { clock: wallClock, onProblem });
    defer(() => store.close());
    const privateKey = await loadIdentity(data, store, onProblem);
    return { store, privateKey, devices: await openDeviceFile(data, onProblem) };
  },
};

/** Starts a node on TCP, with its inputs in files and its data in a folder. */
export async function startNode(options: CreateAgentOptions): Promise<LiveNode> {
  const { data, savedSettings } = options;
  const usesSaved = savedSettings === true && typeof data === 'string';
  const { provide, calendars, gateway, folder, cacheBytes } = usesSaved ? await readSavedSettings(data) : {};
  const saved = {
    ...(options.provide === undefined && { provide }),
    ...(options.calendar === undefined && { calendars }),
    ...(options.gateway === undefined && { gateway }),
    ...(options.folder === undefined && { folder }),
  };
  return startLiveNode(
    { ...nodePlatform, openInputs: (settings, lifetime) => openInputs(settings, saved, lifetime) },
    usesSaved
      ? {
          ...options,
          profile: options.profile ?? ownProfileIn(data),
          cacheBytes: options.cacheBytes ?? cacheBytes,
        }
      : options,
  );
}
