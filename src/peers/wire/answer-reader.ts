import type { Answer } from '../../model/answer.js';
import type { Hash } from '../../model/crypto.js';
import { LIMITS } from '../../model/limits.js';
import { scopeBytes } from '../../model/scope.js';
import type { Quad } from '../../model/terms.js';
import { ProtocolError } from '../events.js';
import type { Keys } from '../identity.js';
import { WIRE } from '../limits.js';
import {
  decodeHead,
  type Head,
  LENGTH_BYTES,
  MORE_PARTS_FLAG,
  SIGNATURE_BYTES,
  signedMessage,
  TERMS_PER_QUAD,
  TRAILER_BYTES,
} from './answer-format.js';
import { ByteQueue } from './byte-queue.js';
import { readFloat64, readUint32 } from './numbers.js';

// Bytes that are not UTF-8, or a dropped byte order mark, could not be written out again as they were signed.
const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** An answer whose signature holds, and what its sender says of it, unsigned. */
export interface Received {
  readonly answer: Answer;
  /** Counted from when the sender got the request. */
  readonly freshForMs: number;
  readonly relays: number;
  readonly hasMore: boolean;
}

export function sizeOf({ answer, termBytes }: Head): number {
  return Math.max(1, termBytes + (answer.scope ? scopeBytes(answer.scope) : 0));
}

export function isTooLarge(head: Head, maxBytes: number = LIMITS.answerBytes): boolean {
  return sizeOf(head) > Math.min(maxBytes, LIMITS.answerBytes) || head.quadCount > WIRE.answerQuads;
}

/** Decodes and hashes an answer part by part. Throws a ProtocolError as soon as the bytes cannot be one. */
export class AnswerReader {
  head: Head | undefined;
  private readonly queue = new ByteQueue();
  private readonly hash: Hash;
  private readonly quads: Quad[] = [];
  private terms: string[] = [];
  private textBytes: number | undefined;
  /** What the texts still to come may add up to. */
  private leftBytes: number = WIRE.frameBytes;

  constructor(
    private readonly keys: Keys,
    private readonly maxBytes?: number,
  ) {
    this.hash = keys.sha256();
  }

  push(part: Uint8Array): void {
    this.hash.update(part);
    this.queue.push(part);
    for (let text = this.nextText(); text !== undefined; text = this.nextText()) {
      if (this.head) this.addTerm(text, this.head);
      else this.setHead(text);
    }
  }

  finish(last: Uint8Array): Received {
    if (last.length < TRAILER_BYTES) throw new ProtocolError('an answer has no signature');
    this.push(last.subarray(0, -TRAILER_BYTES));
    const { head, quads } = this;
    const leftOver =
      this.leftBytes + this.queue.length + this.terms.length > 0 || this.textBytes !== undefined;
    if (!head || leftOver || quads.length !== head.quadCount) {
      throw new ProtocolError('an answer is not as long as its head says');
    }
    const trailer = last.subarray(-TRAILER_BYTES);
    const lastByte = trailer[TRAILER_BYTES - 1] as number;
    // A copy, or a cached answer would keep the whole network buffer alive.
    const signature = new Uint8Array(trailer.subarray(0, SIGNATURE_BYTES));
    if (!this.keys.verify(head.answer.provider, signedMessage(this.hash), signature)) {
      throw new ProtocolError("an answer's signature is not its origin's");
    }
    return {
      answer: { ...head.answer, quads, sizeBytes: sizeOf(head), signature },
      freshForMs: readFloat64(trailer, SIGNATURE_BYTES),
      relays: lastByte & ~MORE_PARTS_FLAG,
      hasMore: (lastByte & MORE_PARTS_FLAG) !== 0,
    };
  }

  private nextText(): string | undefined {
    if (this.textBytes === undefined) {
      const length = this.queue.take(LENGTH_BYTES);
      if (!length) return undefined;
      this.textBytes = readUint32(length, 0);
    }
    if (this.textBytes > this.leftBytes) throw new ProtocolError('an answer is longer than its head says');
    const bytes = this.queue.take(this.textBytes);
    if (!bytes) return undefined;
    this.leftBytes -= this.textBytes;
    this.textBytes = undefined;
    try {
      return bytes.length === 0 ? '' : strictDecoder.decode(bytes);
    } catch {
      throw new ProtocolError("an answer's text is not UTF-8");
    }
  }

  private setHead(text: string): void {
    this.head = decodeHead(text);
    if (isTooLarge(this.head, this.maxBytes))
      throw new ProtocolError('an answer is larger than was asked for');
    this.leftBytes = this.head.termBytes;
  }

  private addTerm(text: string, { quadCount }: Head): void {
    if (this.quads.length === quadCount)
      throw new ProtocolError('an answer has more quads than its head says');
    if (this.terms.push(text) < TERMS_PER_QUAD) return;
    const [subject, predicate, object, graph] = this.terms;
    if (!subject || !predicate || !object) throw new ProtocolError('an answer has an empty term');
    this.quads.push(graph ? [subject, predicate, object, graph] : [subject, predicate, object]);
    this.terms = [];
  }
}
