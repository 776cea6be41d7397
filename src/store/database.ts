import { messageOf } from '../model/errors.js';

export type Operation = { type: 'put'; key: string; value: Uint8Array } | { type: 'del'; key: string };

/** What the store needs of an open database. Any abstract-level database with byte values will do. */
export interface Database {
  /** Every record, in the order of the keys. */
  iterator(): AsyncIterable<[string, Uint8Array]>;
  /** All or none. With `sync`, it resolves only once they would outlast a power cut. */
  batch(operations: Operation[], options: { sync: boolean }): Promise<void>;
  close(): Promise<void>;
}

/** Level wraps the reason for a failed open. */
export function causeOf(error: unknown): string {
  return messageOf(error instanceof Error && error.cause ? error.cause : error);
}
