import type { QueryOptions } from '../../agent/options.js';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import type { QueryInput } from '../../model/query.js';
import { didYouMean } from '../../util/text.js';
import type { Call } from '../server.js';

export const PLACE_PARAMS = ['category', 'at', 'k', 'radius', 'by', 'in'];
export const QUERY_PARAMS = ['subject', 'predicate', 'object', ...PLACE_PARAMS];
export const OPTION_PARAMS = ['stale', 'activity'];

/** A misspelt name would otherwise leave its term open, and ask for far more than was meant. */
export function checkParams(params: URLSearchParams, known: readonly string[]): void {
  for (const name of params.keys()) {
    if (known.includes(name)) continue;
    throw new InputError(
      `there is no parameter "${name}"${didYouMean(name, known) || `; use ${known.join(', ')}`}`,
    );
  }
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

export function numberParam(params: URLSearchParams, name: string): number | undefined {
  const text = params.get(name);
  if (text === null) return undefined;
  if (Number(text) > 0) return Number(text);
  throw new InputError(`${name} must be a number above 0, not "${text}"`);
}

export function flagParam(params: URLSearchParams, name: string): boolean {
  const text = params.get(name) ?? 'false';
  if (text === 'true' || text === 'false') return text === 'true';
  throw new InputError(`${name} must be true or false, not "${text}"`);
}

export function queryInput(params: URLSearchParams): QueryInput {
  const text = (name: string): string | undefined => params.get(name) ?? undefined;
  const [at, by] = [text('at'), text('by')];
  if (by !== undefined && by !== 'line' && by !== 'road')
    throw new InputError(`by must be line or road, not "${by}"`);
  return {
    subject: text('subject'),
    predicate: text('predicate'),
    object: text('object'),
    category: text('category'),
    at: at === undefined ? undefined : parsePoint(at),
    k: numberParam(params, 'k'),
    radiusMetres: numberParam(params, 'radius'),
    by,
    in: text('in'),
  };
}

export function queryOptions({ params, signal }: Call): QueryOptions {
  return { signal, allowStale: flagParam(params, 'stale'), activity: params.get('activity') ?? undefined };
}
