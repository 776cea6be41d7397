import { mkdirSync } from 'node:fs';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Block, BlockId, BlockStore } from '../../files/content/storage.js';
import { codeOf, writeError } from '../../files/disk/disk.js';
import { MiB } from '../../model/limits.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { nodeDisk } from './node-disk.js';
import { PACK_NAME, type Pack, readPack, writePack } from './pack-file.js';
import { readAt } from './read-at.js';

/** Dropping one block rewrites its pack, so packs are kept small. */
const MAX_PACK_BYTES = 4 * MiB;
/** A write waits when this many packs before it are not yet synced, since each holds a file open. */
const MAX_UNSYNCED_PACKS = 64;
const OWNER_ONLY = 0o700;
const REMEMBERED_TABLES = 16;

/** Blocks on disk, many to a file: ten thousand small ones cost a few writes, and no more room than their size. */
export class PackStore implements BlockStore {
  /** The pack that each block is in. Where it lies there is read from the pack's table when it is needed. */
  private readonly packs = new Map<BlockId, string>();
  private readonly tables = new BoundedMap<string, Pack['blocks']>(REMEMBERED_TABLES);
  /** The packs with bytes in them that are no longer of use. */
  private readonly wasteful = new Set<string>();
  private readonly liveBlocks = new Map<string, number>();
  private readonly unsynced: Promise<void>[] = [];
  private readonly writing = new Set<Promise<unknown>>();
  private tidying: Promise<void> = Promise.resolve();
  private making: Promise<string> | undefined;
  private isFolderSynced = true;

  /** With no folder it makes a temporary one, which `close` removes. */
  constructor(private readonly folder: string | undefined) {}

  async open(): Promise<void> {
    const { folder } = this;
    if (folder === undefined) return;
    for (const name of await readdir(folder).catch(() => [])) {
      try {
        if (PACK_NAME.test(name)) this.register(readPack(join(folder, name)));
      } catch {
        // The blocks of a pack that does not open count as missing, and are fetched again.
      }
    }
    this.tidy().catch(ignore);
  }

  has(id: BlockId): boolean {
    return this.packs.has(id);
  }

  ids(): Iterable<BlockId> {
    return this.packs.keys();
  }

  shareId(id: BlockId): void {
    const file = this.packs.get(id);
    if (file !== undefined && this.packs.delete(id)) this.packs.set(id, file);
  }

  async get(id: BlockId): Promise<Uint8Array | undefined> {
    const file = this.packs.get(id);
    if (file === undefined) return undefined;
    try {
      const table = this.tables.get(file) ?? readPack(file).blocks;
      this.tables.set(file, table);
      const block = table.find((each) => each.id === id);
      if (!block) return undefined;
      const bytes = Buffer.allocUnsafeSlow(block.sizeBytes);
      return bytes.subarray(0, await readAt(file, bytes, block.offset));
    } catch (error) {
      // Its pack may have been rewritten just now.
      if (this.packs.get(id) !== file) return this.get(id);
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EIO') return undefined;
      throw error;
    }
  }

  async put(blocks: readonly Block[]): Promise<void> {
    const written = (async () => {
      for (const batch of batchesOf(blocks)) this.register(await this.write(batch));
    })();
    this.writing.add(written);
    await written.finally(() => this.writing.delete(written));
  }

  delete(ids: readonly BlockId[]): Promise<void> {
    for (const id of ids) this.forget(id);
    return this.tidy();
  }

  async flush(): Promise<void> {
    await Promise.all(this.unsynced);
    if (this.isFolderSynced || this.folder === undefined) return;
    this.isFolderSynced = true;
    await nodeDisk.syncFolder(this.folder);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.writing, this.tidying]);
    await Promise.allSettled(this.unsynced);
    const made = await this.making?.catch(ignore);
    if (made && this.folder === undefined) await rm(made, { recursive: true, force: true });
  }

  private async write(blocks: readonly Block[]): Promise<Pack> {
    await this.unsynced.at(-MAX_UNSYNCED_PACKS)?.catch(ignore);
    const folder = await this.madeFolder();
    const [pack, handle] = await writePack(folder, blocks);
    this.isFolderSynced = false;
    // Syncs go one at a time, which leaves Node's other file threads to the transfer.
    const synced: Promise<void> = (this.unsynced.at(-1) ?? Promise.resolve())
      .catch(ignore)
      .then(() => (this.folder === undefined ? undefined : handle.datasync()))
      .catch((error: unknown) => {
        for (const { id } of pack.blocks) this.forget(id);
        throw writeError(folder, error);
      })
      .finally(() => {
        this.unsynced.shift();
        return handle.close().catch(ignore);
      });
    synced.catch(ignore);
    this.unsynced.push(synced);
    return pack;
  }

  /** The folder is made for each write, in case somebody has cleared it away. */
  private async madeFolder(): Promise<string> {
    const { folder } = this;
    try {
      if (folder !== undefined) {
        mkdirSync(folder, { recursive: true, mode: OWNER_ONLY });
        return folder;
      }
      this.making ??= mkdtemp(join(tmpdir(), 'daypack-blocks-'));
      return await this.making;
    } catch (error) {
      this.making = undefined;
      throw writeError(folder ?? tmpdir(), error);
    }
  }

  /** `isCurrent` lets a rewritten pack take over only the blocks that were not dropped meanwhile. */
  private register({ file, blocks, isIntact }: Pack, isCurrent = (_id: BlockId) => true): void {
    const current = blocks.filter(({ id }) => isCurrent(id));
    if (!isIntact || current.length < blocks.length) this.wasteful.add(file);
    this.liveBlocks.set(file, current.length);
    for (const { id } of current) {
      this.forget(id);
      this.packs.set(id, file);
    }
  }

  private forget(id: BlockId): void {
    const file = this.packs.get(id);
    if (file === undefined) return;
    this.packs.delete(id);
    this.liveBlocks.set(file, (this.liveBlocks.get(file) ?? 1) - 1);
    this.wasteful.add(file);
  }

  private tidy(): Promise<void> {
    this.tidying = this.tidying.catch(ignore).then(async () => {
      // The packs that need only be removed go first: on a full disk they make the room to rewrite the others.
      const byLiveBlocks = (a: string, b: string): number =>
        (this.liveBlocks.get(a) ?? 0) - (this.liveBlocks.get(b) ?? 0);
      for (const file of [...this.wasteful].sort(byLiveBlocks)) {
        if (this.liveBlocks.get(file)) await this.rewrite(file);
        await rm(file, { force: true });
        this.wasteful.delete(file);
        this.liveBlocks.delete(file);
      }
    });
    return this.tidying;
  }

  private async rewrite(file: string): Promise<void> {
    const isCurrent = (id: BlockId): boolean => this.packs.get(id) === file;
    const bytes = await readFile(file).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EIO') return undefined;
      throw error;
    });
    const blocks = (bytes ? readPack(file).blocks : [])
      .filter(({ id }) => isCurrent(id))
      .map(({ id, offset, sizeBytes }) => ({
        id,
        bytes: (bytes as Buffer).subarray(offset, offset + sizeBytes),
      }));
    if (blocks.length > 0) this.register(await this.write(blocks), isCurrent);
    await this.flush();
    // Only damage can leave blocks behind, and they go with the file.
    if (this.liveBlocks.get(file)) for (const id of this.packs.keys()) if (isCurrent(id)) this.forget(id);
  }
}

function ignore(): undefined {}

function* batchesOf(blocks: readonly Block[]): Generator<Block[]> {
  let batch: Block[] = [];
  let batchBytes = 0;
  for (const block of blocks) {
    if (batchBytes + block.bytes.length > MAX_PACK_BYTES) {
      yield batch;
      batch = [];
      batchBytes = 0;
    }
    batch.push(block);
    batchBytes += block.bytes.length;
  }
  if (batch.length > 0) yield batch;
}
