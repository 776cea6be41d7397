import { createWriteStream, mkdirSync, statSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DaypackError, InputError } from '../model/errors.js';
import { type Attributes, OutputFolder } from './output-folder.js';
import { warn } from './print.js';
import { Progress } from './progress.js';

export const STDOUT = '-';
const NEWLINE = 0x0a;

export interface Destination {
  readonly out: string;
  readonly force: boolean;
}

interface FileInFolder extends Attributes {
  readonly path: string;
  readonly sizeBytes: number;
}

/** Takes a reply's body in pieces of known lengths. */
class BodyReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(response: IncomingMessage) {
    this.chunks = response[Symbol.asyncIterator]();
  }

  async line(): Promise<string> {
    const parts: Buffer[] = [];
    for (let end = -1; end < 0; ) {
      await this.refill();
      end = this.rest.indexOf(NEWLINE);
      parts.push(this.cut(end < 0 ? this.rest.length : end + 1));
    }
    return Buffer.concat(parts).toString();
  }

  async *take(sizeBytes: number): AsyncGenerator<Uint8Array> {
    for (let left = sizeBytes; left > 0; ) {
      await this.refill();
      const part = this.cut(left);
      left -= part.length;
      yield part;
    }
  }

  private cut(length: number): Buffer {
    const part = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(part.length);
    return part;
  }

  private async refill(): Promise<void> {
    if (this.rest.length > 0) return;
    const next = await this.chunks.next().catch(() => undefined);
    if (!next || next.done)
      throw new DaypackError('the transfer broke off; try again with its provider in reach');
    this.rest = next.value;
  }
}

/** Refuses an existing file at once, and not after a long download. */
export function checkDestination({ out, force }: Destination): void {
  if (out !== STDOUT && statSync(out, { throwIfNoEntry: false })?.isFile())
    new OutputFolder(dirname(out), force, warn).check(out);
}

/** Saves a reply of known length, under `name` if the destination is a folder. Gives where it went. */
export async function saveFile(
  response: IncomingMessage,
  name: string,
  { out, force }: Destination,
): Promise<string> {
  const { headers } = response;
  const bytes = new BodyReader(response).take(Number(headers['content-length']));
  const stats = out === STDOUT ? undefined : statSync(out, { throwIfNoEntry: false });
  // A device or a pipe is written to, and never replaced.
  if (out === STDOUT || (stats && !stats.isFile() && !stats.isDirectory())) {
    await pipeline(bytes, out === STDOUT ? process.stdout : createWriteStream(out));
    return out;
  }
  const isFolder = stats?.isDirectory() || /[/\\]$/.test(out);
  const output = new OutputFolder(isFolder ? out : dirname(out), force, warn);
  return output.write(isFolder ? output.placeOf(name) : output.check(out), bytes, {
    modifiedAt: Date.parse(String(headers['last-modified'] ?? headers['daypack-checked'])) || Date.now(),
    executable: headers['daypack-executable'] === 'true',
  });
}

/** Saves a folder that comes as the list of its files and then their bytes. */
export async function saveFolder(
  response: IncomingMessage,
  { path, folders = [] }: { readonly path: string; readonly folders?: readonly string[] },
  { out, force }: Destination,
): Promise<string> {
  if (out === STDOUT || statSync(out, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new InputError(`${path} is a folder; give --out a folder to fill`);
  const body = new BodyReader(response);
  const files = JSON.parse(await body.line()) as FileInFolder[];
  const output = new OutputFolder(out, force, warn);
  // Every name is checked before any file is written.
  const places = files.map((file) => ({ ...file, place: output.placeOf(file.path.slice(path.length + 1)) }));
  const emptyFolders = folders
    .filter((folder) => folder !== path)
    .map((folder) => output.placeOfFolder(folder.slice(path.length + 1)));
  for (const folder of files.length > 0 ? emptyFolders : [out, ...emptyFolders])
    mkdirSync(folder, { recursive: true });
  const progress = new Progress();
  try {
    for (const [index, file] of places.entries()) {
      await output.write(file.place, body.take(file.sizeBytes), file);
      progress.update(index + 1, files.length, 'saved');
    }
  } finally {
    progress.end();
  }
  return out;
}
