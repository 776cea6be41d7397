import type { Clock } from '../../util/clock.js';
import { Downloader, type Provenance } from '../blocks/downloader.js';
import { foldersOf } from '../content/paths.js';
import { fileQuery } from '../content/queries.js';
import type {
  BlockId,
  BlockRef,
  BlockRequest,
  BlockSource,
  ContentOptions,
  SharedBlock,
} from '../content/storage.js';
import { blockIn, tableIn } from '../content/version.js';
import type { FileHost } from '../types.js';
import type { Copies } from './copies.js';
import { type Copy, isListing } from './copy.js';

/** A block that this many copies could not give is not looked for in any more. */
const MAX_TRIES = 8;

export interface BlockReaderOptions extends ContentOptions, Pick<FileHost, 'shares' | 'isPrivate'> {
  readonly id: string;
  readonly clock: Clock;
  /** The blocks of the files that this node provides. */
  readonly own: ((id: BlockId, isChecked: boolean) => Promise<SharedBlock | undefined>) | undefined;
  /** Hears that a block has come from an origin. */
  heard(origin: string): void;
}

/** Reads a block from wherever it is nearest: the block store, a file on this device, or a peer. */
export class BlockReader {
  readonly downloader: Downloader;
  /** The edits that their homes are fetching just now. */
  readonly sending = new Set<Copy>();

  constructor(
    private readonly copies: Copies,
    private readonly options: BlockReaderOptions,
  ) {
    const exchange = { fetch: (request: BlockRequest) => this.fetch(request) };
    this.downloader = new Downloader({ ...options, exchange }, options.clock, (id) => copies.isForStore(id));
  }

  read(block: BlockRef, from: Provenance): Promise<Uint8Array | undefined> {
    return this.downloader.read(block, from);
  }

  isStored(id: BlockId): boolean {
    return this.options.blocks.has(id);
  }

  /** It asks no peer. */
  async readHeld(id: BlockId): Promise<Uint8Array | undefined> {
    return (await this.downloader.readHeld(id)) ?? this.readCopy(id);
  }

  /** A block for a peer. The strictest of the copies that hold it decides who may have it. */
  readonly share: BlockSource = async (id): Promise<SharedBlock | undefined> => {
    const { own, provided, shares, isPrivate } = this.options;
    const original = (await own?.(id, false)) ?? (await provided?.(id));
    if (original) return original;
    const { holders } = this.copies;
    const isHidden = (copy: Copy): boolean =>
      copy.private || [copy.path, ...foldersOf(copy.path)].some((path) => isPrivate(fileQuery(path)));
    const isSent = this.sending.size > 0 && holders.some(id, (copy) => this.sending.has(copy));
    if (!isSent && (!shares || !holders.some(id, ({ edit }) => !edit) || holders.some(id, isHidden)))
      return undefined;
    const bytes = await this.readHeld(id);
    const isPaired = isSent || holders.some(id, ({ isPublic }) => !isPublic);
    return bytes && { bytes, audience: isPaired ? 'paired' : undefined };
  };

  /** The block store does not have the block. */
  private async fetch(request: BlockRequest): Promise<Uint8Array | undefined> {
    const { id, own, provided, exchange, heard } = this.options;
    const { block, origin, onFetched } = request;
    const near = (await this.readCopy(block.id)) ?? (await own?.(block.id, true))?.bytes;
    if (near) return near;
    const bytes = origin === id ? (await provided?.(block.id))?.bytes : await exchange.fetch(request);
    if (bytes) {
      heard(origin);
      onFetched?.(bytes.length);
    }
    return bytes;
  }

  private async readCopy(id: BlockId): Promise<Uint8Array | undefined> {
    const { copies } = this;
    let tries = 0;
    for (const copy of copies.holders.of(id)) {
      if (++tries > MAX_TRIES) break;
      const { whole, partial, stamp, path } = copy;
      const table = (whole && tableIn(whole, id)) ?? (partial && tableIn(partial, id));
      if (table) return table;
      const inWhole = whole && blockIn(whole, id);
      if (inWhole && stamp === undefined) copies.checkBlocks(copy);
      if (!copies.folder || isListing(path)) continue;
      const inPartial = partial && blockIn(partial, id);
      const bytes =
        (inWhole && stamp !== undefined ? await copies.folder.read(copy, inWhole) : undefined) ??
        (inPartial && (await copies.folder.read(copy, inPartial, partial)));
      if (bytes) return bytes;
    }
    return undefined;
  }
}
