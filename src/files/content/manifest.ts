import * as z from 'zod';
import { literal, type Quad, textOf } from '../../model/terms.js';
import { decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { blocksOf, type ContentRef, joinBlocks, malformed, totalBytes } from './content.js';
import { FILE_LIMITS } from './limits.js';
import { isPath, MAX_PATH_BYTES, showableName } from './paths.js';
import { LISTING, MANIFEST, pathOfSubject, subjectOf } from './queries.js';
import type { BlockRef } from './storage.js';
import { timeSchema } from './version.js';

const MAX_DEPTH = 4;
const MAX_REASON_CHARACTERS = 1000;

const count = z.number().int().min(0);
export const blockIdSchema = z.string().regex(/^[\w-]{43}$/);
// A row, not an object, since a folder's listing has one for each file.
const contentSchema = z.tuple([
  blockIdSchema,
  count.max(FILE_LIMITS.blockBytes),
  count.max(MAX_DEPTH),
  count,
]);
const pathSchema = z.string().refine(isPath);

const replySchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.enum(['file', 'folder']),
    modifiedAt: timeSchema,
    sizeBytes: count,
    indexBytes: count.max(FILE_LIMITS.indexBytes),
    content: contentSchema,
  }),
  z.object({ kind: z.literal('indexing'), doneBytes: count, sizeBytes: count }),
  z.object({ kind: z.literal('unreadable'), reason: z.string().max(MAX_REASON_CHARACTERS).optional() }),
]);

const listingSchema = z.object({
  files: z.array(z.tuple([pathSchema, timeSchema, contentSchema])).max(FILE_LIMITS.listedFiles),
  skipped: z.array(z.string().max(2 * MAX_PATH_BYTES)).max(FILE_LIMITS.namedPaths),
});

/** What an origin signs of a file or a folder. Its size is the same whatever theirs is. */
export interface Manifest {
  readonly kind: 'file' | 'folder';
  readonly path: string;
  readonly modifiedAt: number;
  /** Of the file, or of all the files in the folder. */
  readonly sizeBytes: number;
  /** Of the listing and all tables of blocks. */
  readonly indexBytes: number;
  /** The file's bytes, or the folder's listing. */
  readonly content: ContentRef;
}

/** An origin's reply to a `fileQuery`. While it is still hashing, the asker is to ask again. */
export type ManifestReply =
  | Manifest
  | { readonly kind: 'indexing'; readonly doneBytes: number; readonly sizeBytes: number }
  | { readonly kind: 'unreadable'; readonly reason?: string };

export interface FileEntry {
  readonly path: string;
  readonly modifiedAt: number;
  readonly content: ContentRef;
}

/** All files under a folder, at any depth and in order. */
export interface Listing {
  readonly files: readonly FileEntry[];
  readonly skipped: readonly string[];
}

/** A row of the reply to a `listQuery`. It has no version until the origin has hashed the file. */
export interface FileSummary {
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  readonly version: string | undefined;
}

function contentToRow({ root, depth, sizeBytes }: ContentRef): z.infer<typeof contentSchema> {
  return [root.id, root.sizeBytes, depth, sizeBytes];
}

function contentFromRow([id, rootBytes, depth, sizeBytes]: z.infer<typeof contentSchema>): ContentRef {
  return { root: { id, sizeBytes: rootBytes }, depth, sizeBytes };
}

function parse<T>(schema: z.ZodType<T>, text: string): T {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw malformed('a name or a number in it is not allowed');
  }
}

export function replyToQuad(path: string, reply: ManifestReply): Quad {
  const plain =
    'content' in reply ? { ...reply, path: undefined, content: contentToRow(reply.content) } : reply;
  return [subjectOf(path), MANIFEST, literal(JSON.stringify(plain))];
}

/** Undefined if the quads say nothing of the path. */
export function replyFromQuads(path: string, quads: readonly Quad[]): ManifestReply | undefined {
  const subject = subjectOf(path);
  const quad = quads.find((candidate) => candidate[0] === subject && candidate[1] === MANIFEST);
  const reply = quad && parse(replySchema, textOf(quad[2]));
  return reply && 'content' in reply ? { ...reply, path, content: contentFromRow(reply.content) } : reply;
}

/** Paths are written relative to the folder, so none can lie outside it. */
export function encodeListing(folder: string, { files, skipped }: Listing): Uint8Array {
  const relative = (path: string): string => path.slice(folder.length + 1);
  const rows = files.map(({ path, modifiedAt, content }) => [
    relative(path),
    modifiedAt,
    contentToRow(content),
  ]);
  return encodeUtf8(JSON.stringify({ files: rows, skipped: skipped.map(relative) }));
}

/** The files that a manifest stands for. Undefined if a block of a folder's listing cannot be had. */
export async function readListing(
  manifest: Manifest,
  read: (block: BlockRef) => Promise<Uint8Array | undefined>,
): Promise<Listing | undefined> {
  const { kind, path, content, indexBytes, sizeBytes } = manifest;
  let listing: Listing = { files: [manifest], skipped: [] };
  if (kind === 'folder') {
    if (content.sizeBytes > indexBytes) throw malformed('its index is larger than it says');
    const blocks = await blocksOf(content, read);
    const bytes = blocks && (await joinBlocks(blocks, read));
    if (!bytes) return undefined;
    listing = decodeListing(path, bytes);
  }
  if (totalBytes(listing.files.map((file) => file.content)) !== sizeBytes)
    throw malformed('its files do not add up to its size');
  return listing;
}

export function decodeListing(folder: string, bytes: Uint8Array): Listing {
  const { files, skipped } = parse(listingSchema, decodeUtf8(bytes));
  if (files.some(([path], index) => path <= (files[index - 1]?.[0] ?? '')))
    throw malformed('its files are out of order');
  return {
    files: files.map(([path, modifiedAt, row]) => ({
      path: `${folder}/${path}`,
      modifiedAt,
      content: contentFromRow(row),
    })),
    skipped: skipped.map((path) => `${folder}/${showableName(path)}`),
  };
}

export function summaryToQuad({ path, sizeBytes, modifiedAt, version }: FileSummary): Quad {
  return [subjectOf(path), LISTING, literal([sizeBytes, modifiedAt, version ?? ''].join(' '))];
}

/** Undefined for a row that is malformed, so that one such row does not hide the rest. */
export function summaryFromQuad([subject, predicate, object]: Quad): FileSummary | undefined {
  const path = predicate === LISTING ? pathOfSubject(subject) : undefined;
  const row = /^"(\d{1,15}) (-?\d{1,15}) ([\w-]{43})?"$/.exec(object);
  if (path === undefined || !row) return undefined;
  return { path, sizeBytes: Number(row[1]), modifiedAt: Number(row[2]), version: row[3] };
}
