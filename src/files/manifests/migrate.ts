import * as z from 'zod';
import type { Crypto } from '../../model/crypto.js';
import type { Records } from '../../store/store.js';
import type { Catalogues } from '../catalogue/catalogues.js';
import { FileError } from '../content/errors.js';
import { readListing } from '../content/manifest.js';
import { isMadeOnRequest, isWithin } from '../content/paths.js';
import type { BlockRef, BlockStore } from '../content/storage.js';
import { blocksIn, hashOf, type Version, withLayout } from '../content/version.js';
import type { Copies } from '../copies/copies.js';
import { Copy, listingPathOf } from '../copies/copy.js';
import { codeOf } from '../disk/disk.js';
import { importListing, importRoot, importRow } from './import.js';
import { type SignedManifests, signedFromRecord, signedRecordSchema } from './signed-manifests.js';

/** What an earlier release kept of a copy, which was of a whole folder or of one file. */
const recordSchema = signedRecordSchema.extend({
  path: z.string(),
  own: z.boolean(),
  /** Where it was known to differ from a newer version. */
  changed: z.array(z.string()),
  private: z.boolean(),
});

export interface Migration {
  readonly records: Records;
  readonly catalogues: Catalogues;
  readonly signedManifests: SignedManifests;
  readonly copies: Copies;
  readonly blocks: BlockStore;
  readonly crypto: Crypto;
  read(block: BlockRef): Promise<Uint8Array | undefined>;
  trusts(origin: string): boolean;
  isPaired(origin: string): boolean;
  failed(error: unknown): void;
}

/** Turns the copies of a release that had no catalogue into rows, and a copy for each file. No content is moved. */
export async function migrateCopies(migration: Migration): Promise<void> {
  const stored = [...migration.records.load()].map(([key, plain]) => ({
    key,
    record: recordSchema.safeParse(plain).data,
  }));
  for (const { key, record } of stored.sort(
    (a, b) => (a.record?.checkedAt ?? 0) - (b.record?.checkedAt ?? 0),
  )) {
    // Any failure but damage, such as of the disk, stops the start, and the record is still there for the next.
    if (record)
      await migrateCopy(record, migration).catch((error: unknown) => {
        if (codeOf(error)?.startsWith('E')) throw error;
        migration.failed(error);
      });
    // The store writes in order, so it goes only after all that replaces it is on disk.
    migration.records.delete(key);
  }
}

async function migrateCopy(record: z.infer<typeof recordSchema>, migration: Migration): Promise<void> {
  const { catalogues, signedManifests, copies, blocks, crypto, read } = migration;
  const { path, checkedAt } = record;
  const signed = signedFromRecord(record);
  const { answer, manifest } = signed;
  if (answer.provider !== catalogues.own.origin && !migration.trusts(answer.provider)) return;
  const listing = await readListing(manifest, read);
  if (!listing)
    throw new FileError('UNREADABLE', `the copy of ${path} was damaged on disk, and must be fetched again`);
  const isMade = isMadeOnRequest(path);
  const catalogue = isMade ? catalogues.made : catalogues.of(answer.provider);
  catalogue.update({ isOwnDevice: record.own, wasPaired: !isMade && migration.isPaired(answer.provider) });
  importRoot(catalogue, path, answer, { at: checkedAt });
  importListing(catalogue, path, listing);
  signedManifests.set(catalogue.origin, path, signed);
  const hold = async (heldPath: string, listed: Version): Promise<void> => {
    const version = await withLayout(listed, crypto, read);
    const copy = copies.get(heldPath) ?? new Copy(heldPath);
    if (!version || copy.whole?.hash === version.hash) return;
    Object.assign(copy, {
      origin: answer.provider,
      isPublic: !answer.audience,
      private: copy.private || record.private,
    });
    const isWhole = blocksIn(version).every(({ id }) => blocks.has(id));
    copies.change(copy, {
      isDeleted: false,
      ...(isWhole ? { whole: version, partial: undefined } : { partial: version }),
    });
  };
  for (const file of listing.files) {
    const row = isWithin(file.path, path) ? catalogue.get(file.path) : undefined;
    if (!row) continue;
    await hold(row.path, row);
    if (record.changed.some((changed) => isWithin(row.path, changed)))
      importRow(catalogue, { ...row, hash: undefined });
  }
  if (record.private) copies.hide(path);
  const { content, modifiedAt } = manifest;
  if (manifest.kind === 'folder' && manifest.path === path)
    await hold(listingPathOf(path), {
      hash: hashOf(content),
      sizeBytes: content.sizeBytes,
      modifiedAt,
      executable: false,
    });
}
