import * as z from 'zod';
import { type Point, pointSchema } from './place.js';

export interface Disc {
  readonly centre: Point;
  readonly radiusMetres: number;
}

/** The distance by road from the place of a neighbouring cell to the place of this one. */
export interface Approach {
  readonly from: Point;
  readonly metres: number;
}

/** A network Voronoi cell, in a form that needs no map: every point of every disc snaps to the cell's roads. */
export interface RoadScope {
  readonly kind: 'road';
  readonly discs: readonly Disc[];
  /** The cell's weighted network density (Jane et al. 2008), in metres. */
  readonly density: number;
  readonly approaches: readonly Approach[];
}

/**
 * The area in which an answer holds. Plain JSON data: it is signed, sent and stored as it is. A polygon's
 * edges are great-circle arcs.
 */
export type Scope =
  | ({ readonly kind: 'circle' } & Disc)
  | { readonly kind: 'polygon'; readonly corners: readonly Point[] }
  | RoadScope;

export const MAX_CORNERS = 1024;
export const MAX_DISCS = 256;
export const MAX_APPROACHES = 16;

const metres = z.number().min(0);
const disc = { centre: pointSchema, radiusMetres: metres };

export const scopeSchema: z.ZodType<Scope> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('circle'), ...disc }),
  z.object({ kind: z.literal('polygon'), corners: z.array(pointSchema).min(3).max(MAX_CORNERS) }),
  z.object({
    kind: z.literal('road'),
    discs: z.array(z.object(disc)).min(1).max(MAX_DISCS),
    density: metres,
    approaches: z.array(z.object({ from: pointSchema, metres })).max(MAX_APPROACHES),
  }),
]);

export const POINT_BYTES = 8;
export const NUMBER_BYTES = 4;
export const DISC_BYTES = POINT_BYTES + NUMBER_BYTES;

/** What a scope costs in the cache: 8 bytes a point and 4 any other number (Zheng, Xu and Lee 2002). */
export function scopeBytes(scope: Scope): number {
  if (scope.kind === 'circle') return DISC_BYTES;
  if (scope.kind === 'polygon') return POINT_BYTES * scope.corners.length;
  return DISC_BYTES * (scope.discs.length + scope.approaches.length) + NUMBER_BYTES;
}
