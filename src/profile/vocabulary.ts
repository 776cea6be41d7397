import { localNameOf } from '../formats/rdf/base.js';
import { COMMON_PREFIXES, DP, namespaceOf, type Term, WGS84 } from '../model/terms.js';

const QUERY = [
  'subject',
  'predicate',
  'object',
  'category',
  'k',
  'radiusMetres',
  'by',
  'in',
  'lat',
  'long',
] as const;
/** What import notes of an event in the W3C's calendar vocabulary, which earlier releases pass over. */
const ICAL_PROPERTIES: readonly string[] = ['attendee', 'relatedTo', 'class'];
export const ICAL_NAMESPACE = 'http://www.w3.org/2002/12/cal/ical#';
const PAPER_TIMES = ['startHrs', 'startMins', 'startSecs', 'endHrs', 'endMins', 'endSecs'] as const;

/** Each class and the properties that it takes. `profiles/vocabulary.ttl` describes them. */
export const CLASSES = {
  Profile: ['name', 'email', 'zone', 'likes', 'dislikes', 'belief', 'slot', 'activity', 'place'],
  Activity: ['name', 'topic', 'needs', 'file', 'page', 'sparql', 'private', 'place', 'slot', 'confidence'],
  Slot: [
    ...(['name', 'start', 'end', 'days', 'activity', 'place', 'mentions', 'link', 'confidence'] as const),
    ...(['zone', 'repeat', 'repeatFrom', 'also', 'except', 'imported'] as const),
    ...(['attendee', 'relatedTo', 'class'] as const),
    ...PAPER_TIMES,
  ],
  Place: ['name', 'lat', 'long', 'radiusMetres', 'city', 'state', 'zipcode', 'confidence'],
  Need: ['name', ...QUERY, 'standing', 'confidence'],
  Page: ['url', 'depth'],
  Belief: ['name', ...QUERY],
  Calendar: ['name', 'imported'],
} as const;

export type ClassName = keyof typeof CLASSES;
export type Property = (typeof CLASSES)[ClassName][number];

export const CLASS_NAMES = Object.keys(CLASSES) as ClassName[];
export const PROPERTIES: readonly Property[] = [...new Set(Object.values(CLASSES).flat())];

/** Names from Prabhu et al. (2002) and schema.org. */
const ALIASES: Readonly<Record<string, Property>> = {
  hasActivity: 'activity',
  hasLocation: 'place',
  hasTime: 'slot',
  location: 'place',
  startTime: 'start',
  endTime: 'end',
  byDay: 'days',
  scheduleTimezone: 'zone',
  latitude: 'lat',
  longitude: 'long',
  lon: 'long',
};

export const SPELLINGS: readonly string[] = [...PROPERTIES, ...Object.keys(ALIASES)];

const properties = new Map(
  SPELLINGS.map((name) => [name.toLowerCase(), ALIASES[name] ?? (name as Property)]),
);
const classes = new Map<string, ClassName>([
  ...CLASS_NAMES.map((name): [string, ClassName] => [name.toLowerCase(), name]),
  ['time', 'Slot'],
  ['location', 'Place'],
]);
const RDFS_LABEL = `${COMMON_PREFIXES.rdfs}label`;

export function dp(name: Property | ClassName): Term {
  return DP + name;
}

/** The predicate with which a property is written. */
export function predicateFor(property: Property): Term {
  if (property === 'lat' || property === 'long') return WGS84 + property;
  return ICAL_PROPERTIES.includes(property) ? ICAL_NAMESPACE + property : dp(property);
}

/** These are everyday words elsewhere, as in `foaf:page`, where they must not make an agent fetch anything. */
const ONLY_UNDER_DP = new Set([
  'file',
  'page',
  'Page',
  'url',
  'depth',
  'sparql',
  'mentions',
  'link',
  'email',
  'repeatFrom',
]);

/** Whether a word of the vocabulary counts in the namespace of `term`. */
export function isKnownIn(term: Term, word: string): boolean {
  if (ICAL_PROPERTIES.includes(word)) return namespaceOf(term) === ICAL_NAMESPACE;
  return !ONLY_UNDER_DP.has(word) || namespaceOf(term) === DP;
}

/** The property that a predicate stands for, in any letter case and, for most, under any namespace. */
export function propertyOf(predicate: Term): Property | undefined {
  const property = predicate === RDFS_LABEL ? 'name' : properties.get(localNameOf(predicate).toLowerCase());
  return property && isKnownIn(predicate, property) ? property : undefined;
}

export function classOf(type: Term): ClassName | undefined {
  const className = classes.get(localNameOf(type).toLowerCase());
  return className && isKnownIn(type, className) ? className : undefined;
}

/** Whether the term is from a general vocabulary, whose other terms are no concern of a profile's. */
export function isPublic(term: Term): boolean {
  return /^https?:\/\/(www\.w3\.org|schema\.org|xmlns\.com|purl\.org\/dc)\//.test(namespaceOf(term));
}
