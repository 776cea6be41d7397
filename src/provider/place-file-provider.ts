import type { PlaceSource } from '../geo/files/place-data.js';
import { readPlaces } from '../geo/files/place-file.js';
import type { Provider } from '../model/provider.js';
import { PlaceProvider, type PlaceProviderOptions } from './place-provider.js';

export { MAX_PLACE_FILE_BYTES } from '../geo/files/place-data.js';
export { isPlaceFile } from '../geo/files/place-file.js';

/** A provider of the places in a file's unzipped bytes. */
export function placeProviderOf(
  bytes: Uint8Array,
  file: string,
  { onProblem, inflate, ...options }: PlaceProviderOptions & Omit<PlaceSource, 'file'> = {},
): Provider {
  return new PlaceProvider(readPlaces(bytes, { file, onProblem, inflate }), options);
}
