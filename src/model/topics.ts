import { toNfc } from '../util/text.js';
import { CATEGORY, type Query } from './query.js';
import { isLiteral, namespaceOf, type Quad, textOf } from './terms.js';

/**
 * What a provider must have announced to be worth asking: the subject's namespace, the predicate, or the
 * category of a place. Most telling first. A query with none can go to any provider.
 */
export function topicsOfQuery({ subject, predicate, object }: Query): string[] {
  if (predicate === CATEGORY && object !== null && subject === null) return [categoryTopic(object)];
  const topics = subject === null ? [] : [namespaceOf(subject)];
  if (predicate !== null) topics.push(predicate);
  return topics;
}

/** What a provider of these quads announces. */
export function topicsOfQuads(quads: Iterable<Quad>): Set<string> {
  const topics = new Set<string>();
  for (const [subject, predicate, object] of quads) {
    if (!subject.startsWith('_:')) topics.add(namespaceOf(subject));
    topics.add(predicate);
    if (predicate === CATEGORY) topics.add(categoryTopic(object));
  }
  // Queries are asked in NFC, but a peer of the first release asks with the data's own spelling.
  for (const topic of topics) topics.add(toNfc(topic));
  return topics;
}

/** Announced by a provider that has too many topics to list, or cannot know them. */
export const ANY_TOPIC = '*';

/** Pass `wanted` to work the query's topics out once for many providers. */
export function offers(topics: ReadonlySet<string>, query: Query, wanted?: readonly string[]): boolean {
  if (topics.size === 0) return false;
  return topics.has(ANY_TOPIC) || (wanted ?? topicsOfQuery(query)).every((topic) => topics.has(topic));
}

function categoryTopic(category: string): string {
  return `${CATEGORY}:${textOf(category)}`;
}

/**
 * The names by which a profile or a rule can point at a query, in lower case: each bound IRI, its namespace
 * and the words of its path, and a literal's text. So `traffic` names `http://example.org/traffic/route1`.
 */
export function namesOfQuery({ subject, predicate, object }: Query): string[] {
  return [subject, predicate, object].flatMap((term) => {
    if (term === null) return [];
    const text = textOf(term).toLowerCase();
    if (isLiteral(term)) return [text];
    const path = text.replace(/^[^:]*:(\/\/[^/]*)?/, '');
    return [text, namespaceOf(text), ...path.split(/[/#:]/).filter(Boolean)];
  });
}
