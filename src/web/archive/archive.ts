// The file that a packed page is: the length of its index in 4 bytes, the index as JSON, then the bodies. Each body
// starts a block, so a body that several pages have, or that a refresh leaves as it was, is stored and sent once.
import * as z from 'zod';
import { splitBytes, totalBytes } from '../../files/content/content.js';
import { FileError } from '../../files/content/errors.js';
import type { Block, BlockRef } from '../../files/content/storage.js';
import type { Crypto } from '../../model/crypto.js';
import { concatBytes, decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { PAGE_LIMITS } from './limits.js';

const LENGTH_BYTES = 4;
const FORMAT = 1;

/** The headers that are kept: what it takes to show a response, and to ask whether it has changed. */
export const KEPT_HEADERS = [
  'content-type',
  'content-disposition',
  'content-language',
  'location',
  'refresh',
  'etag',
  'last-modified',
  'cache-control',
  'pragma',
  'expires',
  'vary',
];
/** What HTTP allows in a header, so that one from a peer can be sent on as it is. */
export const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]{0,8192}$/;

const count = z.number().int().min(0);
const time = z.number().min(0).max(8.64e15);
const responseSchema = z.object({
  url: z.string(),
  status: z.number().int().min(200).max(599),
  headers: z.record(
    z.string().refine((name) => KEPT_HEADERS.includes(name)),
    z.string().regex(HEADER_VALUE),
  ),
  /** In the file this header stands apart, since an earlier release refuses any in `headers` that it does not know. */
  refresh: z.string().regex(HEADER_VALUE).optional(),
  /** A hash of the body. */
  version: z.string().regex(/^[\w-]{43}$/),
  /** From the start of the bodies. */
  offset: count,
  sizeBytes: count,
  fetchedAt: time,
  /** Until then it may be used without asking its site (RFC 9111). */
  freshUntil: time,
});
const sentences = z.array(z.string().max(4000)).max(100);
const indexSchema = z.object({
  format: z.literal(FORMAT),
  fetchedAt: time,
  staleAt: time,
  gaps: sentences,
  remarks: sentences,
  responses: z.array(responseSchema).max(PAGE_LIMITS.responses),
});

export type ArchivedResponse = Omit<z.infer<typeof responseSchema>, 'refresh'>;
export type ArchiveIndex = z.infer<typeof indexSchema>;

/** A response whose body is in blocks. */
export interface CapturedResponse extends Omit<ArchivedResponse, 'offset' | 'sizeBytes'> {
  readonly blocks: readonly BlockRef[];
}

export type Capture = Omit<ArchiveIndex, 'format' | 'responses'> & {
  readonly responses: readonly CapturedResponse[];
};

/** The blocks that hold the index, and all blocks of the file in order. */
export function writeArchive(capture: Capture, crypto: Crypto): { head: Block[]; blocks: BlockRef[] } {
  const bodies: (readonly BlockRef[])[] = [];
  const offsets = new Map<string, number>();
  let end = 0;
  const responses = capture.responses
    .toSorted((a, b) => (a.url < b.url ? -1 : 1))
    .map(({ blocks, headers: { refresh, ...headers }, ...response }) => {
      const sizeBytes = totalBytes(blocks);
      if (!offsets.has(response.version)) {
        offsets.set(response.version, end);
        bodies.push(blocks);
        end += sizeBytes;
      }
      return { ...response, headers, refresh, offset: offsets.get(response.version) as number, sizeBytes };
    });
  const json = encodeUtf8(JSON.stringify({ format: FORMAT, ...capture, responses } satisfies ArchiveIndex));
  const length = new Uint8Array(LENGTH_BYTES);
  new DataView(length.buffer).setUint32(0, json.length);
  const head = splitBytes(concatBytes([length, json]), crypto);
  return {
    head,
    blocks: [...head.map(({ id, bytes }) => ({ id, sizeBytes: bytes.length })), ...bodies.flat()],
  };
}

interface RangedFile {
  readonly sizeBytes: number;
  read(range: { start: number; end: number }): AsyncIterable<Uint8Array>;
}

/** The index, with each offset counted from the start of the file. */
export async function readArchive(file: RangedFile): Promise<ArchiveIndex> {
  const read = async (start: number, end: number): Promise<Uint8Array> => {
    const parts: Uint8Array[] = [];
    for await (const part of file.read({ start, end })) parts.push(part);
    return concatBytes(parts);
  };
  const length = (await read(0, LENGTH_BYTES)).reduce((sum, byte) => sum * 256 + byte, 0);
  const start = LENGTH_BYTES + length;
  const index = length <= PAGE_LIMITS.indexBytes ? parseIndex(await read(LENGTH_BYTES, start)) : undefined;
  if (!index?.responses.every(({ offset, sizeBytes }) => start + offset + sizeBytes <= file.sizeBytes))
    throw new FileError(
      'UNREADABLE',
      'a gateway sent a page in a form that is unknown here; update Daypack on both devices',
    );
  const responses = index.responses.map(({ refresh, headers, offset, ...response }) => ({
    ...response,
    headers: refresh ? { ...headers, refresh } : headers,
    offset: start + offset,
  }));
  return { ...index, responses };
}

function parseIndex(json: Uint8Array): ArchiveIndex | undefined {
  try {
    return indexSchema.parse(JSON.parse(decodeUtf8(json)));
  } catch {
    return undefined;
  }
}
