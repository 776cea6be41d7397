import * as z from 'zod';
import type { FileSource, FileStatus } from '../../files/types.js';

const time = z.number().describe('Milliseconds since 1970.');

export interface DownloadDocument extends Omit<FileStatus, 'freshUntil'> {
  /** Null for never. */
  readonly freshUntil: number | null;
  readonly source: FileSource;
  readonly fetchedBytes: number;
  readonly notice?: string;
  readonly folders: readonly string[];
}

export const listingSchema = z.object({
  files: z.array(
    z.object({
      path: z.string(),
      sizeBytes: z.number(),
      modifiedAt: time,
      held: z.boolean().describe('Whether it opens with no peer in reach.'),
      outdated: z.boolean().describe('Whether the copy that is held differs from the one in reach.'),
      executable: z.boolean(),
      origins: z.array(z.string()),
      conflict: z.boolean().describe('Whether those origins have different bytes under this path.'),
    }),
  ),
});

export const browsedSchema = z.object({
  files: z.array(
    z.object({
      path: z.string(),
      kind: z.enum(['file', 'folder']),
      sizeBytes: z.number(),
      fileCount: z.number(),
      heldCount: z.number(),
      heldBytes: z.number(),
      outdated: z.boolean(),
    }),
  ),
});

export const foundSchema = z.object({
  files: z.array(z.object({ path: z.string(), sizeBytes: z.number(), held: z.boolean() })),
});

export const editSchema = z
  .object({
    path: z.string(),
    state: z.enum(['waiting', 'sent', 'conflict', 'refused']),
    copy: z.string().nullable().describe("A conflict copy's path."),
    previous: z.string().nullable().describe('On the home: where the replaced version lies on disk.'),
    cause: z.string().nullable().describe('Why it waits or was refused.'),
    sizeBytes: z.number(),
    at: time,
  })
  .meta({ id: 'Edit' });

export const downloadRequestSchema = z.object({
  path: z.string(),
  bestEffort: z
    .boolean()
    .optional()
    .describe('Succeed, with a notice, if it cannot be kept or brought up to date but can still be read.'),
});

export const downloadSchema = z.object({
  path: z.string(),
  kind: z.enum(['file', 'folder']),
  mediaType: z.string(),
  sizeBytes: z.number(),
  weightBytes: z.number().describe('The most room that it takes in the cache.'),
  heldBytes: z.number(),
  fetchedBytes: z.number().describe('The bytes that came from peers for this request.'),
  fileCount: z.number(),

  whole: z.boolean().describe('Whether all of it opens with no peer in reach.'),
  version: z.string(),
  origin: z.string(),
  source: z.enum(['cache', 'peer', 'local']),
  modifiedAt: time,
  checkedAt: time.describe('When its origin last vouched for this version.'),
  freshUntil: time.nullable(),
  outdated: z.boolean().describe('Whether a newer version is known of.'),
  stale: z.boolean(),
  conflicts: z.array(z.string()).describe('The paths for which another origin has different bytes.'),
  skipped: z.array(z.string()).describe('The paths that the origin could not read.'),
  location: z.string().nullable().describe('Where it lies in the working folder.'),
  folders: z.array(z.string()).describe('The paths of the empty folders in it.'),
  notice: z.string().optional(),
});

export const fileHeadersSchema = {
  ETag: z.string(),
  'Daypack-Stale': z.boolean().describe('Whether the copy has expired, or a newer version is known of.'),
  'Daypack-Checked': z.string().describe('When its origin last vouched for this version.'),
  'Daypack-Executable': z.boolean(),
  'Daypack-Source': z.enum(['cache', 'peer', 'local']),
  'Daypack-Conflict': z.boolean().describe('Whether another origin has different bytes under this path.'),
};
