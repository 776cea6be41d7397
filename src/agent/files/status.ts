import { mediaTypeOfPath } from '../../content/media-types.js';
import { isWithin, overlaps } from '../../content/paths.js';
import type { BlockStore } from '../../content/storage.js';
import type { TreeFile } from '../../content/tree.js';
import type { FileStatus } from './types.js';
import { originOf, type PathView, RANK, type Version, weightOf } from './version.js';

const FOLDER_TYPE = 'inode/directory';

export function heldBytesOf(file: TreeFile, version: Version, blocks: BlockStore): number {
  if (version.rank === RANK.local) return file.content.sizeBytes;
  return file.blocks.reduce((sum, { id, sizeBytes }) => (blocks.has(id) ? sum + sizeBytes : sum), 0);
}

/** Whether the version's part within `path` is all in the store. Its index is needed again after a restart. */
export function isWhole(version: Version, path: string, blocks: BlockStore): boolean {
  const isHeld = (file: TreeFile): boolean => heldBytesOf(file, version, blocks) === file.content.sizeBytes;
  return (
    version.rank === RANK.local ||
    (version.tree.index.every(({ id }) => blocks.has(id)) && version.tree.within(path).every(isHeld))
  );
}

export function statusOf(view: PathView, blocks: BlockStore, now: number): FileStatus {
  const { path, kind, versions, files } = view;
  const [first] = versions;
  const single = kind === 'file' ? files[0]?.file : undefined;
  const outdated = versions.some(({ changed }) => changed?.some((other) => overlaps(other, path)));
  const freshUntil = Math.min(...versions.map(({ fetched }) => fetched.freshUntil));
  const recorded = versions.flatMap(({ conflicts = [] }) => conflicts);
  return {
    path,
    kind,
    mediaType: single ? mediaTypeOfPath(path) : FOLDER_TYPE,
    sizeBytes: files.reduce((sum, { file }) => sum + file.content.sizeBytes, 0),
    weightBytes: versions.reduce((sum, version) => sum + weightOf(version), 0),
    heldBytes: files.reduce((sum, { file, version }) => sum + heldBytesOf(file, version, blocks), 0),
    fileCount: files.length,
    whole: versions.every((version) => isWhole(version, path, blocks)),
    version: (single ?? first.manifest).content.root.id,
    origin: originOf(first),
    modifiedAt: single?.modifiedAt ?? Math.max(...versions.map(({ manifest }) => manifest.modifiedAt)),
    checkedAt: Math.min(...versions.map(({ checkedAt }) => checkedAt)),
    freshUntil,
    outdated,
    stale: outdated || freshUntil <= now,
    conflicts: [...new Set([...view.conflicts, ...recorded])].filter((other) => isWithin(other, path)),
    skipped: versions.flatMap(({ tree }) => tree.skipped).filter((other) => isWithin(other, path)),
  };
}
