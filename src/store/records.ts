import * as z from 'zod';
import type { Held } from '../model/answer.js';
import { answerFromPlain, answerToPlain, queryFromPlain, queryToPlain } from '../model/answer-codec.js';
import type { Crypto } from '../model/crypto.js';
import { pointSchema } from '../model/place.js';
import { concatBytes, decodeUtf8, encodeUtf8, equalBytes, fromBase64, toBase64 } from '../util/bytes.js';
import { queryOfStored, type StoredEntry, type StoredHistoryRecord } from './store.js';

// Everything in this file is the stored format. A change that an older release cannot read needs a new number.
export const FORMAT = 1;
export const FORMAT_KEY = 'format';
export const IDENTITY_KEY = 'identity';
export const ENTRY_PREFIX = 'entry/';
export const PARTS_PREFIX = 'parts/';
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

/** Gives the record's JSON, and throws if it is damaged. */
export function unseal(key: string, record: Uint8Array, crypto: Crypto): string {
  const payload = record.subarray(CHECKSUM_BYTES);
  if (!equalBytes(checksum(key, payload, crypto), record.subarray(0, CHECKSUM_BYTES)))
    throw new Error('wrong checksum');
  return decodeUtf8(payload);
}

const heldSchema = z.object({
  answer: z.unknown(),
  signature: z.string().nullable(),
  freshUntil: z.number().nullable(),
});
const usageSchema = z.object({
  sequence: z.number(),
  latencyMs: z.number(),
  references: z.number(),
  private: z.boolean(),
});
const partsSchema = z.object({
  query: z.unknown(),
  parts: z.array(heldSchema),
  lacking: z.array(z.string()),
});

function heldToPlain({ answer, freshUntil }: Held): z.infer<typeof heldSchema> {
  return {
    answer: answerToPlain(answer),
    signature: answer.signature ? toBase64(answer.signature) : null,
    freshUntil: freshUntil === Infinity ? null : freshUntil,
  };
}

function heldFromPlain({ answer, signature, freshUntil }: z.infer<typeof heldSchema>): Held {
  const signed = signature === null ? undefined : fromBase64(signature);
  return { answer: answerFromPlain(answer, signed), freshUntil: freshUntil ?? Infinity };
}

/** An answer for paired devices is kept as parts, where the first release cannot find it and hand it to strangers. */
function inStoredForm(entry: StoredEntry): StoredEntry {
  if ('parts' in entry || !entry.answer.audience) return entry;
  const { answer, freshUntil, ...usage } = entry;
  return { ...usage, query: answer.query, parts: [{ answer, freshUntil }], lacking: [] };
}

export function entryKey(entry: StoredEntry): string {
  return ('parts' in inStoredForm(entry) ? PARTS_PREFIX : ENTRY_PREFIX) + queryOfStored(entry).key;
}

export function entryToPlain(given: StoredEntry, sequence: number): unknown {
  const entry = inStoredForm(given);
  const usage = { latencyMs: entry.latencyMs, references: entry.references, private: entry.private };
  if (!('parts' in entry)) return { sequence, ...heldToPlain(entry), ...usage };
  const { query, parts, lacking } = entry;
  return { sequence, query: queryToPlain(query), parts: parts.map(heldToPlain), lacking, ...usage };
}

/** Throws if `plain` is not what a record with this key holds. */
export function entryFromPlain(key: string, plain: unknown): { sequence: number; entry: StoredEntry } {
  const { sequence, ...usage } = usageSchema.parse(plain);
  if (key.startsWith(ENTRY_PREFIX))
    return { sequence, entry: { ...usage, ...heldFromPlain(heldSchema.parse(plain)) } };
  const { query, parts, lacking } = partsSchema.parse(plain);
  return {
    sequence,
    entry: { ...usage, query: queryFromPlain(query), parts: parts.map(heldFromPlain), lacking },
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
