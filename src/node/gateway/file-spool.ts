import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Block, BlockId } from '../../files/content/storage.js';
import { DaypackError, messageOf } from '../../model/errors.js';
import type { Spool } from '../../web/gateway/platform.js';

/** A temporary file that has no name once it is open, so that not even a crash leaves a page behind. */
export class FileSpool implements Spool {
  sizeBytes = 0;
  private readonly places = new Map<BlockId, { readonly offset: number; readonly length: number }>();

  private constructor(private readonly file: FileHandle) {}

  static async open(): Promise<FileSpool> {
    const path = join(tmpdir(), `daypack-${randomUUID()}`);
    const file = await open(path, 'wx+', 0o600);
    await unlink(path);
    return new FileSpool(file);
  }

  has(id: BlockId): boolean {
    return this.places.has(id);
  }

  async put({ id, bytes }: Block): Promise<void> {
    if (this.places.has(id)) return;
    const offset = this.sizeBytes;
    this.sizeBytes += bytes.length;
    try {
      for (let done = 0; done < bytes.length; )
        done += (await this.file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
    } catch (error) {
      throw new DaypackError(
        `the gateway cannot write to its temporary folder (${messageOf(error)}); free some room there`,
      );
    }
    this.places.set(id, { offset, length: bytes.length });
  }

  async get(id: BlockId): Promise<Uint8Array | undefined> {
    const place = this.places.get(id);
    if (!place) return undefined;
    const bytes = new Uint8Array(place.length);
    const { bytesRead } = await this.file.read(bytes, 0, place.length, place.offset);
    return bytesRead === place.length ? bytes : undefined;
  }

  close(): Promise<void> {
    this.places.clear();
    return this.file.close();
  }
}
