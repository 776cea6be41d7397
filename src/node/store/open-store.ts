import { mkdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../model/errors.js';
import { DatabaseStore, type StoreOptions } from '../../store/database-store.js';
import { nodeCrypto } from '../crypto.js';
import { inUse, openAndRead, reopenDatabase } from './level-database.js';

export type NodeStore = DatabaseStore;

// A second open in the same process would fail too, but in failing it would drop the first one's file lock.
const openFolders = new Set<string>();

/**
 * Opens the LevelDB store at `store` in the data folder. Rejects with a `StoreError` if the folder is in use or of a
 * later format. Other faults go to `onProblem`.
 */
export async function openStore(
  data: string,
  options: Pick<StoreOptions, 'clock' | 'onProblem'>,
): Promise<NodeStore> {
  const folder = join(await makeFolder(data), 'store');
  if (openFolders.has(folder)) throw inUse(folder);
  openFolders.add(folder);
  try {
    return new DatabaseStore(await openAndRead(folder), {
      ...options,
      name: folder,
      crypto: nodeCrypto,
      reopen: (broken) => reopenDatabase(folder, broken),
      onClosed: () => openFolders.delete(folder),
    });
  } catch (error) {
    openFolders.delete(folder);
    throw error;
  }
}

async function makeFolder(data: string): Promise<string> {
  try {
    await mkdir(data, { recursive: true, mode: 0o700 });
    return await realpath(data);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // The store reports a full disk, and the agent can run without it.
    if (code === 'ENOSPC' || code === 'EDQUOT') return data;
    throw new InputError(`no data folder can be made here (${code}); name a folder that you may write to`, {
      file: data,
    });
  }
}
