import * as z from 'zod';
import { LIMITS } from './limits.js';

/** WGS84 degrees. */
export interface Point {
  readonly lat: number;
  readonly lon: number;
}

/** Where the owner is and how they move. Heading is clockwise from north, unknown until they have moved. */
export interface Motion {
  readonly at: Point;
  readonly headingDegrees: number | undefined;
  readonly speedMetresPerSecond: number;
}

/** The place part of a query. `at` asks for the value that holds at a point. */
export type PlacePart =
  | { readonly kind: 'at'; readonly at: Point }
  | { readonly kind: 'nearest'; readonly at: Point; readonly k: number; readonly by: 'line' | 'road' }
  | { readonly kind: 'within'; readonly at: Point; readonly radiusMetres: number; readonly k?: number }
  | { readonly kind: 'in'; readonly name: string };

export const pointSchema = z.object({ lat: z.number().min(-90).max(90), lon: z.number().min(-180).max(180) });

const count = z.number().int().min(1).max(LIMITS.nearestK);

export const placePartSchema: z.ZodType<PlacePart> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('at'), at: pointSchema }),
  z.object({ kind: z.literal('nearest'), at: pointSchema, k: count, by: z.enum(['line', 'road']) }),
  z.object({
    kind: z.literal('within'),
    at: pointSchema,
    radiusMetres: z.number().positive(),
    k: count.optional(),
  }),
  z.object({ kind: z.literal('in'), name: z.string().min(1).max(LIMITS.termCharacters) }),
]);
