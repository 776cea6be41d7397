import * as z from 'zod';
import type { Channel } from '../../peers/session/channel.js';
import { decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { FILE_LIMITS } from '../content/limits.js';
import { blockIdSchema } from '../content/manifest.js';

/** The opener of a channel sends `want`. The other end replies to each block in it, in order, with one of the rest. */
export const BLOCK_FRAME = { want: 1, block: 2, pairedBlock: 3, missing: 4 } as const;

/** The most blocks that may be wanted and not yet answered on one channel. */
export const MAX_OPEN_WANTS = 1024;
export const MAX_WANT_FRAME_BYTES = MAX_OPEN_WANTS * 256;

/** The payload's length (4 bytes) and the type (1). */
const HEADER_BYTES = 5;

export interface BlockChannel extends Channel {
  /** Sends the parts as `send` would send them joined, without copying them. */
  sendAll?(parts: readonly Uint8Array[]): void;
  /** Resolves when little of what was sent still waits to leave, or the channel has closed. */
  drained?(): Promise<void>;
}

const wantsSchema = z.array(
  z.tuple([
    blockIdSchema,
    z.number().int().min(1).max(FILE_LIMITS.blockBytes),
    z.string().max(128).nullable(),
  ]),
);

/** `origin` names the neighbour that the receiver may pass the request on to. */
export type Want = [id: string, sizeBytes: number, origin: string | null];

export function frameHeader(type: number, payloadBytes: number): Uint8Array {
  return Uint8Array.of(payloadBytes >>> 24, payloadBytes >>> 16, payloadBytes >>> 8, payloadBytes, type);
}

export function encodeWants(wants: readonly Want[]): Uint8Array {
  return encodeUtf8(JSON.stringify(wants));
}

/** Throws if the payload is malformed. */
export function decodeWants(payload: Uint8Array): Want[] {
  return wantsSchema.parse(JSON.parse(decodeUtf8(payload)));
}

/** Cuts a stream into frames, copying each byte once. It throws at the header of a frame that is too long. */
export class BlockFrameReader {
  private readonly header = new Uint8Array(HEADER_BYTES);
  /** The header or the payload, whichever is being filled. */
  private target = this.header;
  private filled = 0;

  constructor(
    private readonly maxPayloadBytes: number,
    private readonly onFrame: (type: number, payload: Uint8Array) => void,
  ) {}

  push(bytes: Uint8Array): void {
    for (let offset = 0; offset < bytes.length; ) {
      const piece = bytes.subarray(offset, offset + this.target.length - this.filled);
      this.target.set(piece, this.filled);
      this.filled += piece.length;
      offset += piece.length;
      while (this.filled === this.target.length) this.advance();
    }
  }

  private advance(): void {
    const { header, target } = this;
    this.filled = 0;
    if (target !== header) {
      this.target = header;
      this.onFrame(header[HEADER_BYTES - 1] as number, target);
      return;
    }
    const length = header.subarray(0, HEADER_BYTES - 1).reduce((sum, byte) => sum * 256 + byte, 0);
    if (length > this.maxPayloadBytes) throw new RangeError(`a frame of ${length} bytes is too long`);
    this.target = new Uint8Array(length);
  }
}
