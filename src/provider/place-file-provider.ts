import { extensionOf } from '../formats/file-name.js';
import type { CheckMemory } from '../formats/quad-pool.js';
import { MAX_PLACES, type PlaceSource } from '../geo/files/place-data.js';
import { readPlaces } from '../geo/files/place-file.js';
import type { Provider } from '../model/provider.js';
import { PlaceProvider, type PlaceProviderOptions } from './place-provider.js';

export { MAX_PLACE_FILE_BYTES } from '../geo/files/place-data.js';
export { isPlaceFile } from '../geo/files/place-file.js';

/** What places take in memory while they are read, as measured on tables and GeoJSON. */
const TABLE_BYTES = { row: 500, cell: 70, character: 2 };
const GEOJSON_BYTES_PER_CHARACTER = 7;
const LINE_FEED = 10;
const SEPARATORS = new Set(Array.from(',;|\t', (mark) => mark.charCodeAt(0)));

interface PlaceFileOptions extends PlaceProviderOptions, Omit<PlaceSource, 'file'> {
  readonly checkMemory?: CheckMemory;
}

/** A provider of the places in a file's unzipped bytes. */
export function placeProviderOf(
  bytes: Uint8Array,
  file: string,
  { onProblem, inflate, checkMemory, ...options }: PlaceFileOptions = {},
): Provider {
  checkMemory?.(expectedBytes(bytes, extensionOf(file)));
  return new PlaceProvider(readPlaces(bytes, { file, onProblem, inflate }), options);
}

/** Of an OpenStreetMap file only a part is kept, which its size does not tell. */
function expectedBytes(bytes: Uint8Array, extension: string): number {
  if (extension.endsWith('json')) return bytes.length * GEOJSON_BYTES_PER_CHARACTER;
  if (!/^(csv|tsv|tab|txt)$/.test(extension)) return 0;
  let [rows, cells] = [0, 0];
  for (let index = 0; index < bytes.length && rows < MAX_PLACES; index++) {
    const byte = bytes[index] as number;
    if (byte === LINE_FEED) rows++;
    else if (SEPARATORS.has(byte)) cells++;
  }
  return rows * TABLE_BYTES.row + cells * TABLE_BYTES.cell + bytes.length * TABLE_BYTES.character;
}
