import { FileError } from '../files/content/errors.js';
import type { Block, BlockId, BlockStore } from '../files/content/storage.js';
import { messageOf } from '../model/errors.js';
import { type IndexedDb, isQuotaError } from './indexed-db.js';

/** Blocks in IndexedDB, by id. */
export class IndexedDbBlocks implements BlockStore {
  private held = new Set<BlockId>();

  constructor(private readonly database: IndexedDb) {}

  async open(): Promise<void> {
    this.held = new Set((await this.database.read('blocks', (table) => table.getAllKeys())) as BlockId[]);
  }

  has(id: BlockId): boolean {
    return this.held.has(id);
  }

  ids(): Iterable<BlockId> {
    return this.held;
  }

  get(id: BlockId): Promise<Uint8Array | undefined> {
    return this.database
      .read<Uint8Array | undefined>('blocks', (table) => table.get(id))
      .catch(() => undefined);
  }

  async put(blocks: readonly Block[]): Promise<void> {
    await this.write('relaxed', (table) => {
      // IndexedDB stores the whole buffer behind a view.
      for (const { id, bytes } of blocks)
        table.put(bytes.byteLength === bytes.buffer.byteLength ? bytes : bytes.slice(), id);
    });
    for (const { id } of blocks) this.held.add(id);
  }

  delete(ids: readonly BlockId[]): Promise<void> {
    for (const id of ids) this.held.delete(id);
    return this.write('relaxed', (table) => {
      for (const id of ids) table.delete(id);
    });
  }

  /** A transaction that changes nothing is not written, so this one deletes a key that no block has. */
  flush(): Promise<void> {
    return this.write('strict', (table) => table.delete(''));
  }

  private async write(
    durability: IDBTransactionDurability,
    change: (table: IDBObjectStore) => void,
  ): Promise<void> {
    try {
      await this.database.write('blocks', durability, change);
    } catch (error) {
      if (!isQuotaError(error))
        throw new FileError(
          'UNREADABLE',
          `the browser cannot store it (${messageOf(error)}); reload the page`,
        );
      throw new FileError(
        'DISK_FULL',
        "the browser's storage quota is used up; free some space on this device",
      );
    }
  }
}

/** For an agent with no `data`. The cache's size bounds it. */
export function blocksInMemory(): BlockStore {
  const held = new Map<BlockId, Uint8Array>();
  return {
    open: async () => {},
    has: (id) => held.has(id),
    ids: () => held.keys(),
    get: async (id) => held.get(id),
    async put(blocks) {
      for (const { id, bytes } of blocks) held.set(id, bytes.slice());
    },
    async delete(ids) {
      for (const id of ids) held.delete(id);
    },
    flush: async () => {},
  };
}
