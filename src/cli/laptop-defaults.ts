import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { createServer } from 'node:net';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { MiB } from '../model/limits.js';
import { laptopAddresses } from '../node/libp2p/transports.js';
import { readSavedSettings, saveSettings } from '../node/saved-settings.js';
import { freeBytesAt } from '../server/setup/browse.js';
import { defaultData } from './api-client.js';
import type { NodeFlags } from './node-flags.js';
import { warn } from './print.js';

const CACHE = { shareOfFree: 0.25, stepBytes: 256 * MiB, maxBytes: 50 * 1024 * MiB };
/** The ports after the usual one are tried in order, so that a bookmark is likely to work again. */
const PORTS_TRIED = 10;

/**
 * Fills in what suits a laptop. The working folder and the cache size are chosen once and saved, since a size that
 * followed the free disk would shrink as the cache filled it.
 */
export async function withLaptopDefaults(flags: NodeFlags, isPortGiven: boolean): Promise<NodeFlags> {
  const { data, mdns, listen, host, swarmKey } = flags;
  const saved = await readSavedSettings(data);
  const chosen = { ...saved };
  if (saved.folder === undefined && flags.folder === undefined) chosen.folder = await defaultFolder(data);
  chosen.cacheBytes ??= cacheBytesFor(await freeBytesAt(resolve(flags.folder ?? chosen.folder ?? data)));
  if (chosen.folder !== saved.folder || chosen.cacheBytes !== saved.cacheBytes)
    await saveSettings(data, chosen).catch((error: Error) => warn(`daypack: ${error.message}`));
  const addresses = listen ? [] : await laptopAddresses(mdns ? '0.0.0.0' : '127.0.0.1');
  return {
    ...flags,
    savedSettings: true,
    follow: true,
    // WebRTC cannot carry a private swarm.
    listen: listen ?? addresses.filter((address) => !swarmKey || !address.includes('webrtc')),
    port: isPortGiven ? flags.port : await freePortFrom(flags.port, host),
  };
}

export function cacheBytesFor(freeBytes: number): number {
  const { shareOfFree, stepBytes, maxBytes } = CACHE;
  const bytes = Math.min(maxBytes, Math.floor(freeBytes * shareOfFree));
  return bytes < stepBytes ? bytes : bytes - (bytes % stepBytes);
}

/** A folder that has files is passed over, since they would be taken for edits, or belong to another node. */
async function defaultFolder(data: string): Promise<string> {
  // This node may have worked in the folder already, as `agent --folder`.
  const hasRun = resolve(data) === defaultData() && existsSync(join(data, 'store'));
  for (let count = 1; ; count++) {
    const folder = join(homedir(), count === 1 ? 'Daypack' : `Daypack ${count}`);
    const names: string[] | undefined = await readdir(folder).catch(() =>
      existsSync(folder) ? undefined : [],
    );
    if (names?.length === 0 || (hasRun && count === 1 && names?.includes('.daypack'))) return folder;
  }
}

async function freePortFrom(first: number, host = '127.0.0.1'): Promise<number> {
  for (let port = first; port < first + PORTS_TRIED; port++) {
    const server = createServer().listen(port, host);
    const isFree = await once(server, 'listening').then(Boolean, () => false);
    if (!isFree) continue;
    await once(server.close(), 'close');
    return port;
  }
  return 0;
}
