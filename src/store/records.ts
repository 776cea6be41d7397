import { z } from 'zod';
import { answerFromPlain, answerToPlain, queryFromPlain, queryToPlain } from '../model/answer-codec.js';
import type { Crypto } from '../model/crypto.js';
import { pointSchema } from '../model/place.js';
import { concatBytes, decodeUtf8, encodeUtf8, equalBytes, fromBase64, toBase64 } from '../util/bytes.js';
import type { StoredEntry, StoredHistoryRecord } from './store.js';

// Everything in this file is the stored format. A change that an older release cannot read needs a new number.
export const FORMAT = 1;
export const FORMAT_KEY = 'format';
export const IDENTITY_KEY = 'identity';
export const ENTRY_PREFIX = 'entry/';
export const HISTORY_PREFIX = 'history/';
/** Then the name of a feature, a slash and its own key. A release that does not know a key leaves it alone. */
export const RECORD_PREFIX = 'record/';
const CHECKSUM_BYTES = 8;

export function historyKey(sequence: number): string {
  return HISTORY_PREFIX + String(sequence).padStart(16, '0');
}

function checksum(key: string, payload: Uint8Array, crypto: Crypto): Uint8Array {
  return crypto.sha256().update(key).update(payload).digest().subarray(0, CHECKSUM_BYTES);
}

/** LevelDB does not check its own sums when it reads a table, so each record carries one. */
export function seal(key: string, plain: unknown, crypto: Crypto): Uint8Array {
  const payload = encodeUtf8(JSON.stringify(plain));
  return concatBytes([checksum(key, payload, crypto), payload]);
}

/** Throws if the record is damaged. */
export function unseal(key: string, record: Uint8Array, crypto: Crypto): unknown {
  const payload = record.subarray(CHECKSUM_BYTES);
  if (!equalBytes(checksum(key, payload, crypto), record.subarray(0, CHECKSUM_BYTES)))
    throw new Error('wrong checksum');
  return JSON.parse(decodeUtf8(payload));
}

const entrySchema = z.object({
  sequence: z.number(),
  answer: z.unknown(),
  signature: z.string().nullable(),
  freshUntil: z.number().nullable(),
  latencyMs: z.number(),
  references: z.number(),
  private: z.boolean(),
});

export function entryToPlain(entry: StoredEntry, sequence: number): z.infer<typeof entrySchema> {
  const { answer, freshUntil, latencyMs, references } = entry;
  return {
    sequence,
    answer: answerToPlain(answer),
    signature: answer.signature ? toBase64(answer.signature) : null,
    freshUntil: freshUntil === Infinity ? null : freshUntil,
    latencyMs,
    references,
    private: entry.private,
  };
}

export function entryFromPlain(plain: unknown): { sequence: number; entry: StoredEntry } {
  const { sequence, answer, signature, freshUntil, ...rest } = entrySchema.parse(plain);
  const signed = signature === null ? undefined : fromBase64(signature);
  return {
    sequence,
    entry: { ...rest, answer: answerFromPlain(answer, signed), freshUntil: freshUntil ?? Infinity },
  };
}

const historySchema = z.object({
  at: z.number(),
  query: z.unknown(),
  activities: z.array(z.string()).readonly(),
  location: pointSchema.nullable(),
  private: z.boolean(),
});

export function historyToPlain(record: StoredHistoryRecord): z.infer<typeof historySchema> {
  const { at, query, activities, location } = record;
  return { at, query: queryToPlain(query), activities, location: location ?? null, private: record.private };
}

export function historyFromPlain(plain: unknown): StoredHistoryRecord {
  const { query, location, ...rest } = historySchema.parse(plain);
  return { ...rest, query: queryFromPlain(query), location: location ?? undefined };
}
