import type { Crypto } from '../../model/crypto.js';
import { allocate } from '../../peers/wire/allocate.js';
import { Alarm } from '../../util/alarm.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, MINUTE_MS } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Row } from '../catalogue/row.js';
import { isBlock } from '../content/content.js';
import type { BlockId, SharedBlock } from '../content/storage.js';
import { allBlocksIn, blockIn, tableIn } from '../content/version.js';
import { type Disk, stampAt } from '../disk/disk.js';
import type { ProvidedFolder } from './provided-folder.js';

/** A peer has files prepared before it asks for their blocks, so the index is kept only while it is in use. */
const KEPT_MS = 10 * MINUTE_MS;
/** More than a peer may want at once. */
const REMEMBERED_READS = 2048;

interface Files {
  readonly options: { readonly disk: Disk; readonly clock: Clock; readonly crypto: Crypto };
  readonly catalogue: Catalogue;
  folderOf(path: string): ProvidedFolder | undefined;
}

/** Finds the blocks of the provided files that peers are fetching. The blocks stay in the files themselves. */
export class BlockIndex {
  private readonly rows = new Map<BlockId, Row>();
  private readonly recent = new BoundedMap<BlockId, true>(REMEMBERED_READS);
  private readonly alarm: Alarm;
  private usedAt = 0;
  /** Whether it has every hashed file of several blocks, which are those that a reader can be in the midst of. */
  private hasAllLarge = false;

  constructor(private readonly files: Files) {
    const { clock } = files.options;
    this.alarm = new Alarm(clock, () => {
      if (clock.now() < this.usedAt + KEPT_MS) this.alarm.setBy(this.usedAt + KEPT_MS);
      else {
        this.rows.clear();
        this.hasAllLarge = false;
      }
    });
  }

  add(row: Row): void {
    this.usedAt = this.files.options.clock.now();
    this.alarm.setBy(this.usedAt + KEPT_MS);
    for (const { id } of allBlocksIn(row)) {
      // A block that a public file has is public, whatever else has it too.
      const other = this.rows.get(id);
      if (!other || !this.isPublic(other) || this.files.catalogue.get(other.path) !== other)
        this.rows.set(id, row);
    }
  }

  /** `isChecked` is for a reader on this node, where nothing else checks the block. */
  async read(id: BlockId, isChecked = false): Promise<SharedBlock | undefined> {
    const row = this.rows.get(id) ?? (isChecked ? undefined : this.findUnprepared(id));
    if (!row) return undefined;
    this.usedAt = this.files.options.clock.now();
    const bytes = tableIn(row, id) ?? (await this.readContent(row, id, isChecked));
    return bytes && (this.isPublic(row) ? { bytes } : { bytes, audience: 'paired' });
  }

  close(): void {
    this.alarm.stop();
  }

  /** A peer that has only a manifest does not ask for it again, such as when this node restarts under a paused video. */
  private findUnprepared(id: BlockId): Row | undefined {
    if (this.hasAllLarge) return undefined;
    this.hasAllLarge = true;
    for (const row of this.files.catalogue.rows.within(''))
      if (row.state === 'present' && row.layout) this.add(row);
    return this.rows.get(id);
  }

  /**
   * Whoever gets a block checks its hash. So it is checked here only if the file has lost its stamp, which keeps a
   * file that was swapped for another from giving anything away, or if it is asked for again, as a bad one would be.
   */
  private async readContent(row: Row, id: BlockId, isChecked: boolean): Promise<Uint8Array | undefined> {
    const { disk, crypto } = this.files.options;
    const folder = this.files.folderOf(row.path);
    const location = folder?.locationOf(row.path);
    const block = blockIn(row, id);
    if (!folder || location === undefined || !block) return undefined;
    const bytes = allocate(block.sizeBytes);
    const isRepeat = isChecked || this.recent.has(id);
    this.recent.set(id, true);
    const readBytes = await disk.read(location, bytes, block.offset).catch(() => 0);
    const isRead = readBytes === bytes.length;
    const isUnchanged = stampAt(disk, location) === row.stamp;
    if (isRead && ((isUnchanged && !isRepeat) || (await isBlock(id, bytes, crypto)))) return bytes;
    this.rows.delete(id);
    const { catalogue } = this.files;
    if (isUnchanged && catalogue.get(row.path) === row)
      catalogue.append({ ...row, hash: undefined, layout: undefined });
    folder.scanner.mark(row.path, 0);
    return undefined;
  }

  private isPublic({ path }: Row): boolean {
    return this.files.folderOf(path)?.provided.isPublic === true;
  }
}
