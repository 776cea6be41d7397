import { constants, gunzipSync } from 'node:zlib';
import { mediaTypeOfPath } from '../../formats/media-types.js';
import { KiB } from '../../model/limits.js';
import { isPlaceFile } from '../../provider/place-file-provider.js';
import { readAt } from './read-at.js';

const DATA_EXTENSION = /\.(ttl|turtle|trig|nt|nq|n3|jsonld|rdf|owl|geojson|osm|pbf|csv|tsv|tab)(\.gz)?$/i;
/** The types of file that may hold data under a name that does not say so. */
const OPEN_TYPE =
  /^(text\/(?!html|markdown|css|javascript|calendar|v)|application\/(json|xml|gzip|octet-stream|(rss|rdf)\+xml)$)/;
/** How an RDF syntax, GeoJSON or OpenStreetMap XML starts. */
const DATA_START = /^(@prefix|@base|prefix\s|base\s|graph\s|_:|[<{[#])/i;
const HEAD_BYTES = 16 * KiB;

/** Whether the name says that the file is RDF, places or a table. */
export function isNamedAsData(file: string): boolean {
  return DATA_EXTENSION.test(file);
}

/** Whether a file of any other name is worth reading as data. Only its start is read, since it may be huge. */
export async function looksLikeData(file: string, real: string): Promise<boolean> {
  if (!OPEN_TYPE.test(mediaTypeOfPath(file))) return false;
  try {
    const buffer = Buffer.alloc(HEAD_BYTES);
    const raw = buffer.subarray(0, await readAt(real, buffer, 0));
    const isZipped = raw[0] === 0x1f && raw[1] === 0x8b;
    const head = isZipped ? gunzipSync(raw, { finishFlush: constants.Z_SYNC_FLUSH }) : raw;
    // Without its byte order mark and its zeros, ASCII reads the same in every encoding.
    const text = head.toString('latin1').replaceAll('\0', '');
    return DATA_START.test(text.replace(/^[\xef\xbb\xbf\xfe\xff\s]+/, '')) || isPlaceFile(head, file);
  } catch {
    return false;
  }
}
