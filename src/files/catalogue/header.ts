import * as z from 'zod';
import { isPath } from '../content/paths.js';

const MAX_ROOTS = 10_000;
export const MAX_EPOCHS = 32;

/** One provided folder or file. */
export const rootSchema = z.object({
  name: z.string().refine((name) => isPath(name) && !name.includes('/')),
  /** Why its rows cannot be checked just now. They stand as they were, and nothing is deleted. */
  away: z.enum(['missing', 'unreadable', 'empty', 'unmounted', 'withdrawn']).optional().catch('unreadable'),
  isPublic: z.boolean(),
  acceptsEdits: z.boolean(),
  /** How long a copy stays fresh after its home last vouched for it. Null for ever. */
  ttlMs: z.number().nullable(),
  /** When its home last looked at every file in it, which finds the changes that sent no event. */
  scannedAt: z.number(),
});
export type Root = z.infer<typeof rootSchema>;
export const rootsSchema = z.array(rootSchema).max(MAX_ROOTS);

/**
 * Each run of a home is an epoch: the time at which it began, and the sequence number that it began with. A home that
 * has lost its last writes gives their numbers out again, and the epochs show a peer that its rows are not those.
 */
export const epochsSchema = z.array(z.tuple([z.number(), z.int().min(0)])).max(MAX_EPOCHS);

/** How far a node has read a catalogue: an epoch, and a sequence number in it. */
export const cursorSchema = z.tuple([z.number(), z.int().min(0)]);
export type Cursor = z.infer<typeof cursorSchema>;

/** All that is stored of a catalogue beside its rows. */
export const headerSchema = z.object({
  /** What its device calls itself. */
  name: z.string().default(''),
  roots: rootsSchema.default([]),
  /** Oldest first. None if any row came from a manifest, so that it must be read afresh. */
  epochs: epochsSchema.default([]),
  sequence: z.number().default(0),
  /** When its home last vouched for the rows. */
  heardAt: z.number().default(0),
  /** Whether its home is one of the owner's devices, and whether it was paired with this one. */
  isOwnDevice: z.boolean().default(false),
  wasPaired: z.boolean().default(false),
  /** Whether it has ever had all of its home's rows. */
  isComplete: z.boolean().default(false),
  /** Whether its home has more rows to send. */
  isBehind: z.boolean().default(false),
  /** The rows in the pages before this one date from before it was read afresh, and have not been sent again. */
  firstConfirmedPage: z.number().default(0),
  /** The time of the latest use of a file on its device that this node has heard of, by that device's clock. */
  usedAt: z.number().default(0),
});
export type Header = z.infer<typeof headerSchema>;
