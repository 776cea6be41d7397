import { describe, expect, it } from 'vitest';
import { placesOf, positionOf } from '../../src/geo/places.js';
import { parseQuery } from '../../src/model/query.js';
import { scopeBytes } from '../../src/model/scope.js';
import { offers } from '../../src/model/topics.js';
import { placeProviderOf } from '../../src/provider/place-file-provider.js';
import { clientOf, rimOf } from '../geo/support.js';

const ring = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const zone = (properties, ...rings) => ({
  type: 'Feature',
  properties: { category: 'zone', ...properties },
  geometry: { type: 'Polygon', coordinates: rings },
});
const shop = (id, lon, lat, more = {}) => ({
  type: 'Feature',
  id,
  properties: { name: id, category: 'Corner_Shop', ...more },
  geometry: { type: 'Point', coordinates: [lon, lat] },
});
const features = [
  shop('west', 179.2, -16.5, { city: 'Somosomo', zip: '0150' }),
  shop('east', -179.2, -16.5, { brand: 'Tide' }),
  shop('lagoon', 180, -16.5),
  shop('far', 10, -16.5, { city: 'Reef  Ring' }),
  shop('pole', 100, -89),
  zone({ name: 'Reef Ring' }, ring(179, -17, -179, -16), ring(179.9, -16.6, -179.9, -16.4)),
  zone({ zip: '9999' }, ring(-179.5, -17, -179.1, -16)),
  zone({ name: 'Ice' }, ring(-180, -90, 180, -80)),
];
const open = (options?) =>
  placeProviderOf(Buffer.from(JSON.stringify({ features })), 'isle.geojson', options);
const provider = open({ ttlMs: 5000 });
const answer = (input) => provider.answer(parseQuery(input));
const names = (input) => placesOf(answer(input).quads).map(({ name }) => name);
const at = { lat: -16.5, lon: 179.95 };

describe('a place provider', () => {
  it('finds the nearest across the date line, however the category is spelt', () => {
    expect(names({ category: 'CORNER shop', at, k: 3 })).toEqual(['lagoon', 'west', 'east']);
    expect(names({ category: 'corner_shop', at, radiusMetres: 85_000 })).toEqual(['lagoon', 'west']);
    expect(positionOf(answer({ category: 'corner shop', at }))).toEqual({ lat: -16.5, lon: 180 });
    expect(answer({ category: 'corner shop', at }).ttlMs).toBe(5000);
  });

  it.each([
    ['SOMOSOMO', ['west']],
    ['0150', ['west']],
    ['9999', ['east']],
    ['reef ring', ['east', 'far', 'west']],
    ['Ice', ['pole']],
  ])('finds the places in %s, by address or by border', (name, expected) => {
    expect(names({ category: 'corner shop', in: name })).toEqual(expected);
  });

  it('gives the zones that hold at a point, with a scope that crosses no border', () => {
    const { ask } = clientOf(provider);
    const zonesAt = (point) => ({ predicate: 'dp:category', object: '"zone"', at: point });
    for (const [lon, expected] of [
      [-179.3, ['Reef Ring', '9999']],
      [179.5, ['Reef Ring']],
      [-180, []],
      [178, []],
    ]) {
      const { places, answer: held } = ask(zonesAt({ lat: -16.5, lon }));
      expect(places.map(({ name }) => name)).toEqual(expected);
      for (const point of rimOf(held.scope)) expect(names(zonesAt(point))).toEqual(expected);
      expect(ask(zonesAt({ lat: -16.55, lon })).scoped).toBe(true);
    }
  });

  it('searches among the places that match any pattern', () => {
    expect(names({ predicate: 'dp:brand', object: '"Tide"', at })).toEqual(['east']);
  });

  it('answers plain patterns with the matching triples', () => {
    const subject = 'urn:daypack:place:isle:west';
    expect(answer({ subject }).quads.map(([, predicate]) => predicate.replace(/.*[/#:]/, ''))).toEqual([
      'name',
      'lat',
      'long',
      'category',
      'addressLocality',
      'postalCode',
    ]);
    expect(answer({ subject, predicate: 'schema:postalCode' }).quads).toEqual([
      [subject, 'https://schema.org/postalCode', '"0150"'],
    ]);
    expect(answer({ predicate: 'dp:category', object: '"corner shop"' }).quads).toHaveLength(5);
  });

  it('declines what another provider may know', () => {
    const others = [
      { category: 'zoo', at },
      { category: 'corner shop', in: 'Atlantis' },
      { category: 'corner shop', at, by: 'road' },
      { subject: 'urn:daypack:place:isle:other' },
      { subject: 'ex:news' },
    ];
    expect(others.map(answer)).toEqual(others.map(() => undefined));
    expect(
      ['zoo', 'zone'].map((category) => offers(provider.topics(), parseQuery({ category, at }))),
    ).toEqual([false, true]);
  });

  it('models the size of the data for experiments', () => {
    const { scope, sizeBytes } = open({ dataBytes: 128 }).answer(parseQuery({ category: 'corner shop', at }));
    expect(sizeBytes).toBe(128 + scopeBytes(scope));
  });
});
