// Undoes a response's compression. It accepts what browsers do, except for a body that stops before its end.
import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createInflateRaw } from 'node:zlib';
import { DaypackError } from '../../model/errors.js';
import { KiB } from '../../model/limits.js';

type Body = AsyncIterable<Buffer>;

const MAX_CODINGS = 2;
const READABLE = /^((x-)?gzip|deflate|br)$/;
const UNREADABLE = /^(zstd|(x-)?compress|dc[bz])$/;
/** Enough for the header of a gzip stream, with a file's name and a comment. */
const HEAD_BYTES = 4 * KiB;
const GZIP_FLAGS = { headerSum: 2, extra: 4, name: 8, comment: 16 };

/** A label that names no compression, such as `UTF-8` or `none`, is passed over. */
export function decoded(body: Body, contentEncoding = ''): Body {
  const labels = contentEncoding.toLowerCase().split(/[\s,]+/);
  const codings = labels.filter((label) => READABLE.test(label));
  if (codings.length > MAX_CODINGS || labels.some((label) => UNREADABLE.test(label)))
    throw new DaypackError(
      `its site compressed it as "${contentEncoding.slice(0, 40)}", which was not asked for`,
    );
  return codings.reduceRight(decompress, body);
}

/** Only the deflate data is read, which marks its own end. Servers leave out the trailer after it, or add to that. */
async function* decompress(body: Body, coding: string): AsyncGenerator<Buffer> {
  const chunks = body[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  if (head.length === 0) return;
  async function* compressed(): AsyncGenerator<Buffer> {
    yield coding === 'br' ? head : head.subarray(wrapperBytes(head));
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  const decompressor: Transform = coding === 'br' ? createBrotliDecompress() : createInflateRaw();
  // An error in any stream of a pipeline ends the last one with it.
  yield* pipeline(compressed, decompressor, () => {});
}

/** The length of the gzip (RFC 1952) or zlib (RFC 1950) header before the deflate data, if there is one. */
function wrapperBytes(head: Buffer): number {
  const [first = 0, second = 0, , flags = 0] = head;
  if (first !== 0x1f || second !== 0x8b) return first % 16 === 8 && (first * 256 + second) % 31 === 0 ? 2 : 0;
  let length = 10;
  if (flags & GZIP_FLAGS.extra) length += 2 + head.readUInt16LE(length);
  if (flags & GZIP_FLAGS.name) length = head.indexOf(0, length) + 1;
  if (flags & GZIP_FLAGS.comment) length = head.indexOf(0, length) + 1;
  return flags & GZIP_FLAGS.headerSum ? length + 2 : length;
}
