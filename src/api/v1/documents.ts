import type * as z from 'zod';
import type { Result } from '../../agent/reports.js';
import { toCsv } from '../../formats/csv-output.js';
import { distanceMetres } from '../../geo/distance.js';
import { placesOf } from '../../geo/places.js';
import type { Point } from '../../model/place.js';
import type { StoredHistoryRecord } from '../../store/store.js';
import type { answerSchema, placesSchema, provenanceSchema } from './reply-schemas.js';

type Provenance = z.infer<typeof provenanceSchema>;
export type QueryDocument = z.infer<typeof answerSchema>;
export type NearDocument = z.infer<typeof placesSchema>;

function provenance({ source, stale, provider, origins, missing, complete, expiresAt }: Result): Provenance {
  return {
    source,
    stale,
    provider,
    origins: [...origins],
    missing: [...missing],
    complete,
    expiresAt: expiresAt === Infinity ? null : expiresAt,
  };
}

export function queryDocument(result: Result): QueryDocument {
  return { ...provenance(result), triples: result.quads.map((quad) => [quad[0], quad[1], quad[2]]) };
}

/** `from` is where distances are measured from, in a straight line. */
export function nearDocument(result: Result, from: Point | null, order: 'keep' | 'sort'): NearDocument {
  const places = placesOf(result.quads).map(({ name, lat, lon, id }) => {
    const metres = from && Math.round(distanceMetres(from, { lat, lon }) * 10) / 10;
    return { name, lat, lon, distanceMetres: metres, id };
  });
  if (order === 'sort') places.sort((a, b) => (a.distanceMetres ?? 0) - (b.distanceMetres ?? 0));
  return { ...provenance(result), places };
}

export function historyCsv(records: readonly StoredHistoryRecord[]): string {
  return toCsv([
    ['time', 'subject', 'predicate', 'object', 'place', 'activity', 'lat', 'lon'],
    ...records.map(({ at, query, activities, location }) => [
      new Date(at).toISOString(),
      query.subject,
      query.predicate,
      query.object,
      query.place && JSON.stringify(query.place),
      activities.join('|'),
      location?.lat,
      location?.lon,
    ]),
  ]);
}
