import { concatBytes } from '../../util/bytes.js';

const NO_BYTES = new Uint8Array(0);

/** Takes bytes in pieces of any size and gives them out in others, copying only what spans two pieces. */
export class ByteQueue {
  length = 0;
  private pieces: Uint8Array[] = [];
  /** How much of the first piece has been taken. */
  private offset = 0;

  push(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    // A plain view, because `subarray` is several times slower on a subclass such as Node's.
    this.pieces.push(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
    this.length += bytes.length;
  }

  /** Undefined until that many bytes have come. */
  take(count: number): Uint8Array | undefined {
    if (count > this.length) return undefined;
    if (count === 0) return NO_BYTES;
    let first = this.pieces[0] as Uint8Array;
    if (this.offset + count > first.length) {
      this.pieces[0] = first.subarray(this.offset);
      first = concatBytes(this.pieces);
      this.pieces = [first];
      this.offset = 0;
    }
    const taken = first.subarray(this.offset, this.offset + count);
    this.offset += count;
    this.length -= count;
    if (this.offset === first.length) {
      this.pieces.shift();
      this.offset = 0;
    }
    return taken;
  }
}
