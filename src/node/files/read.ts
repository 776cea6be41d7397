import { createReadStream } from 'node:fs';
import { promisify } from 'node:util';
import { gunzip, inflateSync } from 'node:zlib';
import { decodeText } from '../../formats/text-file.js';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file; check the path',
  ENOTDIR: 'there is no such file; check the path',
  EISDIR: 'this is a folder; name a file',
  EACCES: 'it may not be read; check its permissions',
};

/** Reads a file, unpacking it if it is gzipped. `maxBytes` bounds it both packed and unpacked. */
export async function readBytes(file: string, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): LimitError =>
    new LimitError(`it is over the limit of ${formatBytes(maxBytes)}; split it or cut it down`, { file });
  const chunks: Buffer[] = [];
  try {
    // `end` is inclusive, so one byte too many shows a file that is too large, even a pipe with no size.
    for await (const chunk of createReadStream(file, { end: maxBytes, highWaterMark: 1 << 20 }))
      chunks.push(chunk);
  } catch (error) {
    throw new InputError(FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error), {
      file,
    });
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > maxBytes) throw tooLarge();
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: maxBytes, chunkSize: 1 << 20 });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge();
    throw new InputError(`its gzip data is damaged (${messageOf(error)}); get the file again`, { file });
  }
}

export async function readText(file: string, maxBytes: number): Promise<string> {
  return decodeText(await readBytes(file, maxBytes), file);
}

export function inflate(bytes: Uint8Array, maxBytes: number): Uint8Array {
  return inflateSync(bytes, { maxOutputLength: maxBytes });
}
