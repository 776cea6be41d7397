import { messageOf, StoreError } from '../model/errors.js';
import { newPrivateKey } from '../peers/identity.js';
import { type DeviceStorage, deviceRecordSchema } from '../peers/pairing/device-list.js';
import type { Lifetime } from '../runtime/lifetime.js';
import type { Storage } from '../runtime/platform.js';
import { readContents } from '../store/contents.js';
import type { Database } from '../store/database.js';
import { DatabaseStore } from '../store/database-store.js';
import { toHex } from '../util/bytes.js';
import { wallClock } from '../util/clock.js';
import { IndexedDbBlocks } from './block-store.js';
import { browserCrypto as crypto } from './crypto.js';
import { IndexedDb, isQuotaError, type Loss } from './indexed-db.js';
import { lockDatabase } from './tab-lock.js';

const TOKEN_BYTES = 16;
/** Records are read this many at a time, so that their raw bytes are never all in memory. */
const PAGE_RECORDS = 1000;
const PRIVATE_KEY = 'private-key';
const DEVICES = 'devices';

export interface BrowserStorageOptions {
  readonly takeOver: boolean;
  /** The agent can no longer use the database, and must stop. */
  readonly onLoss: (loss: Loss) => void;
}

/** Opens the IndexedDB database `name`, which holds all that Node keeps in its data folder. */
export async function openBrowserStorage(
  name: string,
  { takeOver, onLoss }: BrowserStorageOptions,
  { defer, onProblem }: Lifetime,
): Promise<Storage & { readonly blocks: IndexedDbBlocks }> {
  defer(await lockDatabase(name, { takeOver, onAsked: () => onLoss('taken over') }));
  const indexedDb = await IndexedDb.open(name, toHex(crypto.randomBytes(TOKEN_BYTES)), onLoss);
  defer(() => indexedDb.close());
  const label = `the database "${name}"`;
  const database = recordsIn(indexedDb);
  const contents = await readContents(database, label, crypto);
  if (contents.damaged) await indexedDb.write('records', 'strict', (table) => table.clear());
  const reopen = async (): Promise<Database> => database;
  const store = new DatabaseStore(
    { database, contents },
    { name: label, crypto, clock: wallClock, reopen, onProblem },
  );
  defer(() => store.close());
  return {
    store,
    privateKey: await privateKeyIn(indexedDb),
    devices: await devicesIn(indexedDb, onProblem),
    blocks: new IndexedDbBlocks(indexedDb),
  };
}

function recordsIn(indexedDb: IndexedDb): Database {
  return {
    async *iterator() {
      const keys = (await indexedDb.read('records', (table) => table.getAllKeys())) as string[];
      for (let start = 0; start < keys.length; start += PAGE_RECORDS) {
        const range = IDBKeyRange.lowerBound(keys[start]);
        const values = await indexedDb.read<Uint8Array[]>('records', (table) =>
          table.getAll(range, PAGE_RECORDS),
        );
        for (const [index, value] of values.entries()) yield [keys[start + index] as string, value];
      }
    },
    batch: (operations, { sync }) =>
      indexedDb
        .write('records', sync ? 'strict' : 'relaxed', (table) => {
          for (const each of operations) {
            if (each.type === 'put') table.put(each.value, each.key);
            else table.delete(each.key);
          }
        })
        .catch((error: unknown) => {
          // Its message is empty in some browsers.
          throw isQuotaError(error) ? new Error('the storage quota is used up') : error;
        }),
    // The blocks share the connection, so it is closed after the store.
    close: async () => {},
  };
}

async function privateKeyIn(indexedDb: IndexedDb): Promise<Uint8Array> {
  const saved: unknown = await indexedDb.read('node', (table) => table.get(PRIVATE_KEY));
  if (saved instanceof Uint8Array) return saved;
  const privateKey = newPrivateKey(crypto);
  await save(indexedDb, PRIVATE_KEY, privateKey);
  return privateKey;
}

async function devicesIn(indexedDb: IndexedDb, onProblem: Lifetime['onProblem']): Promise<DeviceStorage> {
  const saved: unknown = await indexedDb.read('node', (table) => table.get(DEVICES));
  const checked = deviceRecordSchema.optional().safeParse(saved);
  if (!checked.success) onProblem(new StoreError('the list of paired devices was damaged; pair them again'));
  return { saved: checked.data, save: (record) => save(indexedDb, DEVICES, record) };
}

async function save(indexedDb: IndexedDb, key: string, value: unknown): Promise<void> {
  try {
    await indexedDb.write('node', 'strict', (table) => table.put(value, key));
  } catch (error) {
    const cause = isQuotaError(error) ? 'the storage quota is used up' : messageOf(error);
    throw new StoreError(`cannot save this node's ${key}: ${cause}`);
  }
}
