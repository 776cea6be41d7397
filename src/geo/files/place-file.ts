import { extensionOf } from '../../formats/file-name.js';
import { decodeText } from '../../formats/text-file.js';
import { InputError } from '../../model/errors.js';
import { readGeoJson } from './geojson.js';
import { isOsmPbf, readOsmPbf } from './osm-pbf.js';
import { readOsmXml } from './osm-xml.js';
import type { PlaceData, PlaceSource } from './place-data.js';
import { isPlaceTable, readPlaceTable } from './place-table.js';

const HEAD_CHARACTERS = 4096;

/** Whether a file is meant to hold places, as against RDF or a plain table. Give it unzipped bytes. */
export function isPlaceFile(bytes: Uint8Array, file: string): boolean {
  const extension = extensionOf(file);
  if (['pbf', 'osm', 'geojson'].includes(extension) || isOsmPbf(bytes)) return true;
  const text = decodeText(bytes, file);
  if (/^(csv|tsv|tab|txt)$/.test(extension)) return isPlaceTable(text, file);
  const head = text.slice(0, HEAD_CHARACTERS).trimStart();
  if (head.startsWith('<')) return /<osm[\s>]/.test(head);
  return /^[{[]/.test(head) && /"type"\s*:\s*"Feature(Collection)?"/.test(text);
}

/** Reads GeoJSON, CSV, or OpenStreetMap XML or PBF, whichever the content is. */
export function readPlaces(bytes: Uint8Array, source: PlaceSource): PlaceData {
  const { file } = source;
  const extension = extensionOf(file);
  if (isOsmPbf(bytes) || extension === 'pbf') return readOsmPbf(bytes, source);
  const text = decodeText(bytes, file);
  const first = /\S/.exec(text)?.[0];
  if (first === undefined) throw new InputError('the file is empty; it needs at least one place', { file });
  if (extension.endsWith('sv')) return readPlaceTable(text, source);
  if (first === '<') return readOsmXml(text, file);
  if (first === '{' || first === '[' || extension.endsWith('json')) return readGeoJson(text, source);
  return extension === 'osm' ? readOsmXml(text, file) : readPlaceTable(text, source);
}
