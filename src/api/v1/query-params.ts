import * as z from 'zod';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import type { QueryInput } from '../../model/query.js';
import { flagParam, positiveParam } from '../operation.js';

const text = z.string().optional();

export const placeParams = {
  category: text.describe('Asks for places of this kind, in place of a pattern.'),
  at: z
    .string()
    .transform(parsePoint)
    .optional()
    .describe("LAT,LON. A place query without it uses the agent's location."),
  k: positiveParam.meta({ description: 'The k nearest.', type: 'integer' }),
  radius: positiveParam.describe('Every place within this many metres.'),
  by: z.enum(['line', 'road'], 'must be line or road').optional().describe('How nearness is judged.'),
  in: text.describe('A city, zip code or zone.'),
};

export const queryParams = {
  subject: text.describe('An IRI or a prefixed name. Open if left out.'),
  predicate: text.describe('An IRI or a prefixed name. Open if left out.'),
  object: text.describe('An IRI, a prefixed name, a number, or a literal in quotes. Open if left out.'),
  ...placeParams,
};

export const optionParams = {
  stale: flagParam.describe('Take an expired answer if nobody in reach has a fresh one.'),
  activity: text.describe('The activity that the query belongs to.'),
};

export function queryInput({ radius, ...same }: z.infer<z.ZodObject<typeof queryParams>>): QueryInput {
  return { ...same, radiusMetres: radius };
}

export function parsePoint(text: string): Point {
  const [lat, lon, ...more] = text.split(',').map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
  if (lat === undefined || lon === undefined || more.length > 0 || Number.isNaN(lat + lon)) {
    throw new InputError(`"${text}" is not a point; write LAT,LON with decimal points, such as 43.738,7.424`);
  }
  if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180) return { lat, lon };
  throw new InputError(
    `"${text}" is not on Earth; latitude comes first and is within ±90, longitude within ±180`,
  );
}
