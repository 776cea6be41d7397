import * as z from 'zod';
import { MiB } from '../../model/limits.js';
import { concatBytes, decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { frameHeader } from '../blocks/wire.js';
import { cursorSchema, epochsSchema, rootsSchema } from '../catalogue/header.js';
import { plainRowSchema } from '../catalogue/row.js';
import { isPath } from '../content/paths.js';
import { hashSchema, timeSchema } from '../content/version.js';

// Everything in this file is the wire format of the catalogue protocol.
export const CATALOGUE_PROTOCOL = '/daypack/catalogue/1.0.0';

/** The opener of a channel sends `call` and `ping`. The other end sends the rest. */
export const FRAME = { call: 1, reply: 2, changed: 3, ping: 4, pong: 5 } as const;
export const MAX_FRAME_BYTES = 8 * MiB;
export const MAX_OPEN_CALLS = 256;
export const MAX_PATHS = 1000;
export const MAX_ORIGINS = 256;
export const MAX_USES = 500;
export const MAX_BASES = 32;

const path = z.string().refine(isPath);
const origin = z.string().regex(/^\w{1,128}$/);
/** `origin` may be a neighbour of the receiver, which then passes the call on. The empty path is everything. */
const pathsCall = z.object({ origin, paths: z.array(z.union([path, z.literal('')])).max(MAX_PATHS) });

const changesSchema = z.object({
  origin,
  name: z.string().max(128),
  /** The cursor that these rows follow. Null if they start at the beginning. */
  after: cursorSchema.nullable(),
  epochs: epochsSchema.min(1),
  sequence: z.int().min(0),
  isBehind: z.boolean(),
  /** With each `scannedAt` as an age, since clocks need not agree. */
  roots: rootsSchema,
  /** How long ago the origin vouched for them, and whether it answers the sender just now. */
  ageMs: z.number().min(0),
  isLive: z.boolean(),
  rows: z.array(plainRowSchema),
});
export type Changes = z.infer<typeof changesSchema>;

const editSchema = z.object({
  path,
  /** Null for a new folder. */
  hash: hashSchema.nullable(),
  sizeBytes: z.int().min(0),
  modifiedAt: timeSchema,
  executable: z.boolean(),
  /** What it was made from, and each version of it that was sent with no reply. */
  bases: z.array(hashSchema).max(MAX_BASES),
  /** The path that it had before it was moved, and the highest folder above that which has gone with it. */
  from: path.optional(),
  emptied: path.optional(),
  /** The day on which it was made, for the name of a conflict copy. */
  date: z.iso.date(),
});
export type SentEdit = z.infer<typeof editSchema>;

const outcomeSchema = z.object({
  /** `same`: the home had that content already. */
  state: z.enum(['sent', 'same', 'conflict', 'refused', 'waiting']).catch('waiting'),
  copy: path.optional(),
  cause: z.string().max(2000).optional(),
});
export type Outcome = z.infer<typeof outcomeSchema>;

export const CALLS = {
  /** The rows after the cursors, and the files that were used on that device after a time. */
  changes: {
    params: z.object({ cursors: z.record(origin, cursorSchema), usedAt: z.number() }),
    result: z.object({
      catalogues: z.array(changesSchema).max(MAX_ORIGINS),
      /** Each with its time by the sender's clock, and its age. */
      used: z.array(z.tuple([path, z.number(), z.number().min(0)])).max(MAX_USES),
    }),
  },
  /** Looks at the paths again on disk. It gives whether the origin did. */
  look: { params: pathsCall, result: z.boolean() },
  /** Hashes the files, and makes their blocks ready. */
  prepare: { params: pathsCall, result: z.boolean() },
  edit: { params: editSchema, result: outcomeSchema },
} as const;

export type Method = keyof typeof CALLS;
export type Params<Name extends Method> = z.infer<(typeof CALLS)[Name]['params']>;
export type Result<Name extends Method> = z.infer<(typeof CALLS)[Name]['result']>;

export const callSchema = z.tuple([z.int(), z.string(), z.unknown()]);
/** A call that failed or is unknown has no result. */
export const replySchema = z.tuple([z.int(), z.unknown()]);

export function encodeFrame(type: number, value?: unknown): Uint8Array {
  const payload = encodeUtf8(value === undefined ? '' : JSON.stringify(value));
  return concatBytes([frameHeader(type, payload.length), payload]);
}

export function decodePayload(payload: Uint8Array): unknown {
  return JSON.parse(decodeUtf8(payload));
}
