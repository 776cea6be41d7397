import { utf8Length } from '../../util/bytes.js';
import { ProtocolError } from '../events.js';
import { WIRE } from '../limits.js';
import { allocate } from './allocate.js';
import { ByteQueue } from './byte-queue.js';
import { readUint32, writeUint32 } from './numbers.js';

export const FRAME = {
  provided: 1,
  cached: 2,
  routes: 3,
  ask: 4,
  cancel: 5,
  part: 6,
  last: 7,
  ack: 8,
  miss: 9,
} as const;

/** The payload's length (4 bytes), the type (1) and the request's id (4). */
const HEADER_BYTES = 9;
const TYPE_OFFSET = 4;
const ID_OFFSET = 5;

const encoder = new TextEncoder();

export interface Frame {
  readonly type: number;
  readonly id: number;
  readonly payload: Uint8Array;
}

export function encodeFrame(type: number, id: number, payload: Uint8Array | string = ''): Uint8Array {
  const length = typeof payload === 'string' ? utf8Length(payload) : payload.length;
  const frame = allocate(HEADER_BYTES + length);
  writeUint32(frame, 0, length);
  frame[TYPE_OFFSET] = type;
  writeUint32(frame, ID_OFFSET, id);
  if (typeof payload === 'string') encoder.encodeInto(payload, frame.subarray(HEADER_BYTES));
  else frame.set(payload, HEADER_BYTES);
  return frame;
}

/** Cuts a stream of bytes into frames. A frame that is too long is refused by its header, before it is held. */
export class FrameDecoder {
  private readonly queue = new ByteQueue();
  private header: Uint8Array | undefined;

  push(bytes: Uint8Array): void {
    this.queue.push(bytes);
  }

  /** The next whole frame, if there is one. */
  next(): Frame | undefined {
    this.header ??= this.queue.take(HEADER_BYTES);
    const { header } = this;
    if (!header) return undefined;
    const length = readUint32(header, 0);
    if (length > WIRE.frameBytes) {
      throw new ProtocolError(`a frame of ${length} bytes is over the limit of ${WIRE.frameBytes}`);
    }
    const payload = this.queue.take(length);
    if (!payload) return undefined;
    this.header = undefined;
    return { type: header[TYPE_OFFSET] as number, id: readUint32(header, ID_OFFSET), payload };
  }
}
