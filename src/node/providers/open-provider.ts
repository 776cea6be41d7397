import { readRdf } from '../../formats/rdf/reader.js';
import { decodeText } from '../../formats/text-file.js';
import { Notice } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { MAX_MEDIA_BYTES, mediaQuads, mediaTypeOf } from '../../provider/media-quads.js';
import { isPlaceFile, MAX_PLACE_FILE_BYTES, placeProviderOf } from '../../provider/place-file-provider.js';
import type { PlaceProviderOptions } from '../../provider/place-provider.js';
import { RdfProvider } from '../../provider/rdf-provider.js';
import { tableNamespace, tableQuads } from '../../provider/table-quads.js';
import { DAY_MS } from '../../util/clock.js';
import { memoryCheckFor } from '../files/memory.js';
import { inflate, readBytes } from '../files/read.js';
import { reloadingProvider } from './reloading-provider.js';

/** Long enough to outlast the provider's leaving and a night with the laptop off. */
export const DEFAULT_FILE_TTL_MS = DAY_MS;
const TABLE = /\.(csv|tsv|tab)(\.gz)?$/i;

export interface OpenProviderOptions extends Pick<PlaceProviderOptions, 'scheme'> {
  readonly ttlMs?: number;
  /** Whether to load the file again when it changes. The provider must then be closed. */
  readonly watch?: boolean;
  /** Hears of what was skipped, and of edits that could not be loaded. */
  readonly onProblem?: (problem: Error) => void;
}

/** A provider for an RDF file, a place file, a plain table or a media file. */
export function openProvider(file: string, options: OpenProviderOptions = {}): Promise<Provider> {
  const { ttlMs = DEFAULT_FILE_TTL_MS, scheme, watch = false, onProblem = () => {} } = options;
  const load = async (): Promise<Provider> => {
    const mediaType = mediaTypeOf(file);
    const bytes = await readBytes(file, mediaType ? MAX_MEDIA_BYTES : MAX_PLACE_FILE_BYTES);
    if (mediaType) return new RdfProvider(mediaQuads(bytes, file, mediaType), { ttlMs });
    const notify = (text: string): void => onProblem(new Notice(text, { file }));
    // A file may rightly be edited down to nothing, as a list of alerts is, and its old data must then go.
    if (isBlank(bytes, file)) {
      notify('the file is empty, so it provides nothing');
      return new RdfProvider([], { ttlMs });
    }
    const checkMemory = memoryCheckFor(file);
    if (isPlaceFile(bytes, file))
      return placeProviderOf(bytes, file, { ttlMs, scheme, onProblem, inflate, checkMemory });
    checkMemory(bytes.length);
    const text = decodeText(bytes, file);
    if (!TABLE.test(file)) {
      const { quads, prefixes } = await readRdf(text, { file, checkMemory });
      if (quads.length === 0) notify('it holds no triples, so it provides none');
      return new RdfProvider(quads, { ttlMs, prefixes });
    }
    const quads = tableQuads(text, file, onProblem, checkMemory);
    notify(
      quads.length === 0
        ? 'the table has no rows below its header, so it provides no triples'
        : `it has no latitude and longitude columns, so it is served as a plain table under ${tableNamespace(file)}, not as places`,
    );
    return new RdfProvider(quads, { ttlMs });
  };
  return watch ? reloadingProvider(file, { load, onProblem }) : load();
}

/** Whether it has nothing but spaces, line ends and a byte-order mark. */
function isBlank(bytes: Uint8Array, file: string): boolean {
  return bytes.every((byte) => byte <= 0x20 || byte >= 0xbb) && decodeText(bytes, file).trim() === '';
}
