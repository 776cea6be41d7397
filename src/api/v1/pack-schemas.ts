import * as z from 'zod';
import { CLAIMS, NEED_STATES } from '../../agent/pack-report.js';
import { timeSchema, verdictSchema } from './reply-schemas.js';

const holding = {
  state: z.enum(NEED_STATES),
  sizeBytes: z.int().nullable().describe('Null until it is known.'),
  reason: z.string().describe('The cause and the fix; if it is ready, a warning or nothing.'),
};
const event = { activity: z.string(), start: timeSchema };
const amount = { fileCount: z.int(), sizeBytes: z.int() };
const totals = { ...amount, heldCount: z.int() };

export const keptSchema = z.object({ path: z.string(), ...holding }).meta({ id: 'Kept' });

export const packSchema = verdictSchema
  .extend({
    from: timeSchema,
    until: timeSchema,
    needs: z.array(
      z.object({
        ...event,
        end: timeSchema,
        kind: z.string().describe('Such as query, file, page or sparql.'),
        need: z.string(),
        query: z.record(z.string(), z.unknown()).optional().describe('For a query: its fields.'),
        ...holding,
      }),
    ),
    kept: z.array(keptSchema),
    chosen: z.array(
      z.object({
        path: z.string(),
        sizeBytes: z.int(),
        held: z.boolean(),
        activity: z.string().nullable().describe("The event's title, or null for a general guess."),
        start: timeSchema.nullable(),
        reason: z.string(),
      }),
    ),
    matches: z.array(
      z.object({
        ...event,
        ...totals,
        paths: z.array(z.string()).describe('The files and folders that the event points at.'),
        leftOut: z.object(amount).describe('What it points at and had no room.'),
      }),
    ),
    guesses: z.object(totals),
    unmatched: z.array(z.object(event)).describe('The events for which nothing is packed.'),
  })
  .meta({ id: 'Pack' });

export const roomSchema = z
  .object({
    capacityBytes: z.int(),
    usedBytes: z.int(),
    shares: z.array(
      z.object({
        claim: z.enum(CLAIMS),
        name: z.string(),
        sizeBytes: z.int(),
        count: z.int(),
        reason: z.string(),
      }),
    ),
  })
  .meta({ id: 'Room' });
