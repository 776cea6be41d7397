import { contentOf, refOf, splitBytes, totalBytes } from '../../content/content.js';
import { FILE_LIMITS } from '../../content/limits.js';
import { encodeListing, type Manifest } from '../../content/manifest.js';
import { byPath } from '../../content/paths.js';
import type { Block } from '../../content/storage.js';
import type { Crypto } from '../../model/crypto.js';
import type { IndexedFile } from './file-index.js';

export function describeFile({ file, content, tables }: IndexedFile): Manifest {
  const { path, modifiedAt, sizeBytes } = file;
  return { kind: 'file', path, modifiedAt, sizeBytes, indexBytes: totalBytes(tables.map(refOf)), content };
}

/** The folder's manifest, and the blocks of its listing. */
export function describeFolder(
  path: string,
  indexed: readonly IndexedFile[],
  skipped: readonly string[],
  crypto: Crypto,
): { manifest: Manifest; blocks: Block[] } {
  const files = indexed.map(describeFile).sort(byPath);
  const named = skipped.toSorted().slice(0, FILE_LIMITS.namedPaths);
  const listing = splitBytes(encodeListing(path, { files, skipped: named }), crypto);
  const { content, tables } = contentOf(listing.map(refOf), crypto);
  const blocks = [...listing, ...tables];
  const manifest: Manifest = {
    kind: 'folder',
    path,
    modifiedAt: files.reduce((latest, file) => Math.max(latest, file.modifiedAt), 0),
    sizeBytes: totalBytes(files),
    indexBytes: files.reduce((sum, file) => sum + file.indexBytes, totalBytes(blocks.map(refOf))),
    content,
  };
  return { manifest, blocks };
}
