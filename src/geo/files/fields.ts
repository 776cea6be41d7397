import { normalName } from '../../model/query.js';
import { DP, literal, SCHEMA, type Term } from '../../model/terms.js';
import { Memo } from '../memo.js';

/** What a column, a property or a tag says about a place. */
export interface PlaceField {
  readonly role: 'name' | 'category' | 'kind' | 'area' | 'detail';
  readonly key: string;
  readonly predicate: Term;
}

/** These lists are in order of preference, spelt as `keyOf` gives them. */
export const NAME_KEYS = 'name title placename nom nombre nome naam bezeichnung label'.split(' ');
export const CATEGORY_KEYS = 'category categories kategorie categorie categoria'.split(' ');
/** The OpenStreetMap tags whose value says what a place is. */
export const CATEGORY_TAGS = 'amenity shop tourism leisure healthcare office craft historic emergency'.split(
  ' ',
);
/** Vaguer words, used as the category only where nothing else gives one. */
const KIND_KEYS = 'type kind class fclass typ'.split(' ');

const ADDRESS: readonly (readonly [Term | undefined, PlaceField['role'], string])[] = [
  [
    `${SCHEMA}addressLocality`,
    'area',
    'city town village locality municipality commune ville stadt ort ciudad',
  ],
  [`${SCHEMA}postalCode`, 'area', 'zip zipcode postcode postalcode plz codepostal'],
  [`${SCHEMA}addressRegion`, 'area', 'state region province'],
  [`${SCHEMA}addressCountry`, 'area', 'country'],
  [undefined, 'area', 'zone district suburb quarter neighbourhood neighborhood borough ward county'],
  [`${SCHEMA}streetAddress`, 'detail', 'address street streetaddress'],
];

function keyOf(heading: string): string {
  return heading
    .normalize('NFKD')
    .toLowerCase()
    .replace(/^addr:/, '')
    .replace(/[^\p{L}\d]/gu, '');
}

const fields = new Memo<PlaceField>(1000);

export function fieldOf(heading: string): PlaceField {
  return fields.get(heading, () => {
    const key = keyOf(heading);
    const own =
      DP +
      (normalName(heading.replace(/^addr:/i, ''))
        .match(/[\p{L}\d]+/gu)
        ?.join('_') ?? 'value');
    if (NAME_KEYS.includes(key)) return { role: 'name', key, predicate: own };
    if (CATEGORY_KEYS.includes(key) || CATEGORY_TAGS.includes(key))
      return { role: 'category', key, predicate: own };
    if (KIND_KEYS.includes(key)) return { role: 'kind', key, predicate: own };
    const [predicate = own, role = 'detail'] =
      ADDRESS.find(([, , keys]) => keys.split(' ').includes(key)) ?? [];
    return { role, key, predicate };
  });
}

export interface PlaceDescription {
  name: string;
  categories: readonly string[];
  areas: string[];
  details: [Term, Term][];
}

export type FieldValue = string | number | boolean;

/** Sorts a record's values into a place's name, categories, address and other details. */
export function describe(values: Iterable<readonly [PlaceField, FieldValue]>): PlaceDescription {
  const place: PlaceDescription = { name: '', categories: [], areas: [], details: [] };
  const named: (readonly string[])[] = [];
  const kinds: (readonly string[])[] = [];
  let nameRank = Infinity;
  for (const [{ role, key, predicate }, value] of values) {
    const text = String(value).trim();
    if (text === '') continue;
    if (role === 'category') named.push(categoriesIn(text, key));
    else if (role === 'name' && NAME_KEYS.indexOf(key) < nameRank) {
      place.name = text;
      nameRank = NAME_KEYS.indexOf(key);
    } else {
      place.details.push([predicate, literal(role === 'detail' && typeof value !== 'string' ? value : text)]);
      if (role === 'area') place.areas.push(normalName(text));
      if (role === 'kind') kinds.push(categoriesIn(text, key));
    }
  }
  const lists = named.length > 0 ? named : kinds;
  place.categories = lists.length > 1 ? [...new Set(lists.flat())] : (lists[0] ?? []);
  return place;
}

// A file has few categories and many places, which can share one list.
const categoryLists = new Memo<readonly string[]>(1000);

/** `cafe;bar` is two categories, and `shop=yes` is a shop. */
function categoriesIn(text: string, key: string): readonly string[] {
  return categoryLists.get(`${key}=${text}`, () => {
    const names = text
      .split(/[;|]/)
      .map(normalName)
      .filter((name) => name !== '' && name !== 'no');
    return [...new Set(names.map((name) => (name === 'yes' ? key : name)))];
  });
}
