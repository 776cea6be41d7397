import { CATEGORY_TAGS, describe, fieldOf, type PlaceDescription, type PlaceField } from './fields.js';

export type Tags = ReadonlyMap<string, string>;

const words = (text: string): Set<string> => new Set(text.split(' '));

const DRIVABLE = words(
  'motorway trunk primary secondary tertiary unclassified residential living_street service road',
);
/** Tags of which only some values are places. */
const STOPS = new Map([
  ['highway', words('bus_stop services rest_area')],
  ['railway', words('station halt tram_stop subway_entrance')],
  ['aeroway', words('aerodrome helipad heliport')],
]);
const CATEGORY = fieldOf('category');
const ADDRESS = [...words('housenumber street city postcode suburb district state country')];
const KEPT = new Set([
  ...CATEGORY_TAGS,
  ...words('name opening_hours phone website cuisine brand wheelchair postal_code'),
  ...ADDRESS.map((key) => `addr:${key}`),
]);

/** Whether the element is the border of a city, a zip code or a zone. */
export function isAreaBorder(tags: Tags): boolean {
  return (tags.has('boundary') || tags.has('place')) && (tags.has('name') || tags.has('postal_code'));
}

/** Undefined if the tags do not make a place. */
export function describeTags(tags: Tags, isArea: boolean): PlaceDescription | undefined {
  const values: [PlaceField, string][] = isArea ? [[CATEGORY, 'zone']] : [];
  for (const [key, value] of tags) {
    if (KEPT.has(key)) values.push([fieldOf(key), value]);
    else if (key === 'place' || STOPS.get(key)?.has(value)) values.push([CATEGORY, value]);
  }
  if (!values.some(([{ role }]) => role === 'category')) return undefined;
  const place = describe(values);
  if (isArea && (place.name === '' || tags.get('boundary') === 'postal_code')) {
    place.name = tags.get('postal_code') ?? place.name;
  }
  return place.categories.length > 0 ? place : undefined;
}

/** Which way cars may drive along a way; undefined if they may not. */
export function trafficOf(tags: Tags): 'both' | 'forward' | 'backward' | undefined {
  const highway = tags.get('highway') ?? '';
  if (!DRIVABLE.has(highway.replace(/_link$/, '')) || tags.get('area') === 'yes') return undefined;
  const access =
    tags.get('motorcar') ?? tags.get('motor_vehicle') ?? tags.get('vehicle') ?? tags.get('access');
  if (access === 'no' || access === 'private') return undefined;
  const isImplied = highway === 'motorway' || /^(roundabout|circular)$/.test(tags.get('junction') ?? '');
  const oneWay = tags.get('oneway') ?? (isImplied ? 'yes' : 'no');
  if (oneWay === '-1' || oneWay === 'reverse') return 'backward';
  return /^(yes|true|1)$/.test(oneWay) ? 'forward' : 'both';
}
