import { describe, expect, it } from 'vitest';
import { isPlaceFile } from '../../../src/geo/files/place-file.js';
import { LimitError } from '../../../src/model/errors.js';
import { read, summaryOf } from './support.js';

const feature = (type, coordinates, properties = {}) => ({
  type: 'Feature',
  geometry: { type, coordinates },
  properties,
});
const collection = (...features) => JSON.stringify({ type: 'FeatureCollection', features }, null, 1);
const CAFE = feature('Point', [10.75, 59.9, 12], {
  Name: 'Café',
  amenity: 'cafe',
  seats: 8,
  address: { city: 'Oslo' },
});

describe('GeoJSON', () => {
  it.each([
    ['a collection', collection(CAFE)],
    ['one feature', JSON.stringify(CAFE)],
    ['UTF-16', Buffer.from(`\ufeff${collection(CAFE)}`, 'utf16le')],
    [
      'numbers as text with decimal commas',
      collection({ ...CAFE, geometry: { type: 'Point', coordinates: ['10,75', '59,9'] } }),
    ],
    ['a trailing comma', collection(CAFE).replace(/\]\n\}$/, ',]}')],
  ])('reads %s', (_, content) => {
    expect(isPlaceFile(Buffer.from(content), 'a.json')).toBe(true);
    const data = read('a.json', content);
    expect(summaryOf(data)).toEqual([['Café', 59.9, 10.75, 'cafe']]);
    expect(data.places[0].areas).toEqual(['oslo']);
    expect(data.places[0].details).toContainEqual([
      'urn:daypack:seats',
      '"8"^^http://www.w3.org/2001/XMLSchema#integer',
    ]);
  });

  it('puts an area that lies across the date line on the date line', () => {
    const [place] = read(
      'a.geojson',
      collection(
        feature('Polygon', [
          [
            [179, -1],
            [-179, -1],
            [-179, 1],
            [179, 1],
            [179, -1],
          ],
        ]),
      ),
    ).places;
    expect([place.lat, Math.abs(place.lon)]).toEqual([0, 180]);
  });

  it.each([
    [collection(CAFE, feature('Point', [35.6, 139.7])), /feature 2: latitude 139.7 .* longitude first/],
    [collection(feature('Point', [597_000, 6_643_000])), /feature 1: .* projected/],
    [collection(feature('Point', [10, 75, 59, 9])), /feature 1: .* decimal commas/],
    [collection(feature('Point', [null, 1])), /feature 1: a position must be/],
    [collection(feature('Polygon', [1, 2])), /feature 1: .* not nested/],
    [collection(feature('Blob', [1, 2])), /feature 1: .* no known type/],
    [collection({ type: 'Feature', geometry: null }), /no place in it has a position/],
    ['{"crs":{"properties":{"name":"EPSG:3857"}},"features":[]}', /in EPSG:3857/],
    ['{"rows":[]}', /not GeoJSON/],
    ['{\n"features": [\n{"a" 1}]}', /a.geojson:3: the JSON is broken \(colon expected\)/],
  ])('names the cause of fault %#', (content, message) => {
    expect(() => read('a.geojson', content)).toThrow(message);
  });

  it('refuses deep nesting', () => {
    expect(() => read('a.geojson', `${'{"geometries":['.repeat(50)}${']}'.repeat(50)}`)).toThrow(LimitError);
    expect(() => read('a.geojson', '['.repeat(100_000))).toThrow(LimitError);
  });

  it('leaves JSON-LD to the RDF reader', () => {
    expect(isPlaceFile(Buffer.from('{"@context":{},"@id":"urn:a"}'), 'a.json')).toBe(false);
  });
});
