import { join } from 'node:path';
import * as z from 'zod';
import { totalBytes } from '../../content/content.js';
import type { BlockExchange, BlockSource, ContentOptions } from '../../content/storage.js';
import { InputError } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { FileProvider } from '../../provider/files/file-provider.js';
import { MediaProvider } from '../../provider/files/media-provider.js';
import { NO_RECORDS, type Records, type Store } from '../../store/store.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { nodeCrypto as crypto } from '../crypto.js';
import { DEFAULT_FILE_TTL_MS } from '../providers/open-provider.js';
import { causeOf, type DiskFile } from './disk-source.js';
import { openProvided, type ProvideOptions } from './open-provided.js';
import { PackStore } from './pack-store.js';

/** The hashes of a folder are one record, so they are saved at most this often. */
const SAVE_HASHES_MS = 3 * SECOND_MS;

const hashesSchema = z.array(z.tuple([z.string(), z.string(), z.string()]));

export interface OpenContentOptions extends Pick<ProvideOptions, 'scheme' | 'onProblem'> {
  /** The data folder. Without one, blocks go to a temporary folder. */
  readonly data?: string;
  readonly provide: readonly string[];
  readonly ttlMs?: number;
  /** Whether strangers may have all that is provided. */
  readonly public?: boolean;
  readonly exclude: readonly (string | undefined)[];
  readonly clock: Clock;
}

/** One argument of `--provide`, as a status shows it. */
export interface ProvidedItem {
  /** What peers call it; null if it is served only as data. */
  readonly path: string | null;
  readonly source: string;
  readonly kind: 'file' | 'folder' | 'data';
  readonly fileCount: number;
  readonly sizeBytes: number;
  readonly audience: 'public' | 'paired';
}

/** The files of a node: those that it provides, and the disk for those that it holds. */
export interface NodeContent {
  readonly providers: readonly Provider[];
  /** Starts the hashing, and gives what the agent needs. Call it once the store is open, which locks the folder. */
  start(exchange: BlockExchange, store?: Pick<Store, 'records'>): ContentOptions;
  provides(): ProvidedItem[];
  /** Call it before the store closes. Calling it twice is harmless. */
  close(): Promise<void>;
}

/** Reads what is provided. It writes nothing until `start`. */
export async function openContent(options: OpenContentOptions): Promise<NodeContent> {
  const { data, clock, onProblem, ttlMs = DEFAULT_FILE_TTL_MS } = options;
  const exclude = options.exclude.flatMap((path) => path || []);
  const provisions = await openProvided(options.provide, { ...options, ttlMs, exclude });
  const blocks = new PackStore(data === undefined ? undefined : join(data, 'blocks'));
  let hashes: Records = NO_RECORDS;
  let cancelSave: Cancel | undefined;
  const unsaved = new Set<FileProvider>();
  const save = (): void => {
    cancelSave?.();
    cancelSave = undefined;
    for (const provider of unsaved) hashes.put(provider.source.root, provider.index.save());
    unsaved.clear();
  };

  const fileProviders = provisions.flatMap(({ source, isPublic }) => {
    if (!source) return [];
    const provider: FileProvider = new FileProvider(source, {
      clock,
      crypto,
      ttlMs,
      audience: isPublic || options.public ? undefined : 'paired',
      onIndexed() {
        unsaved.add(provider);
        cancelSave ??= clock.after(SAVE_HASHES_MS, save);
      },
      onUnreadable: (file, error) =>
        onProblem(new InputError(`it is left out: ${causeOf(error)}`, { file: (file as DiskFile).real })),
    });
    return provider;
  });
  const providers = [...provisions.flatMap(({ data }) => data ?? []), ...fileProviders];

  return {
    providers: [...providers],
    start(exchange, store) {
      hashes = store?.records('hashes') ?? NO_RECORDS;
      for (const [root, saved] of hashes.load()) {
        const provider = fileProviders.find(({ source }) => source.root === root);
        if (provider) provider.index.restore(hashesSchema.safeParse(saved).data ?? []);
        else hashes.delete(root);
      }
      for (const provider of fileProviders) provider.start();
      return { crypto, blocks, exchange, provided: blockSourceOf(fileProviders) };
    },
    provides: () =>
      provisions.flatMap(({ location, source, data }): ProvidedItem[] => {
        if (!source && !data) return [];
        const files = [...(source?.files.values() ?? [])];
        const isData = data !== undefined && !(data instanceof MediaProvider);
        return [
          {
            path: source?.root ?? null,
            source: location,
            kind: isData || !source ? 'data' : source.kind,
            fileCount: files.length,
            sizeBytes: totalBytes(files),
            audience: data || options.public ? 'public' : 'paired',
          },
        ];
      }),
    async close() {
      await Promise.all(providers.splice(0).map((provider) => provider.close?.()));
      save();
      await blocks.close();
    },
  };
}

/** A block that a public file has is public, whatever else has it too. */
function blockSourceOf(providers: readonly FileProvider[]): BlockSource {
  const publicFirst = providers.toSorted((a, b) => Number(Boolean(a.audience)) - Number(Boolean(b.audience)));
  return async (id) => {
    for (const provider of publicFirst) {
      const bytes = await provider.readBlock(id);
      if (bytes) return { bytes, audience: provider.audience };
    }
    return undefined;
  };
}
