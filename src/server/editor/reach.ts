import type { ListedFile } from '../../agent/files/types.js';
import { LISTING, MANIFEST } from '../../content/queries.js';
import { CATEGORY } from '../../model/query.js';
import { namespaceOf, type Term } from '../../model/terms.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { isPagePath } from '../../provider/web/page-path.js';
import type { QueryDocument } from '../api/documents.js';

/** Calls a GET route of a running node's HTTP API. */
export type AskNode = <T>(path: string, params?: Readonly<Record<string, string | undefined>>) => Promise<T>;

/** What the editor's picker offers. */
export interface InReach {
  readonly files: readonly Pick<ListedFile, 'path' | 'sizeBytes'>[];
  /** Kinds of places. */
  readonly categories: readonly string[];
  readonly predicates: readonly Term[];
}

export async function listInReach(ask: AskNode): Promise<InReach> {
  const [{ files }, { topics }] = await Promise.all([
    ask<{ files: ListedFile[] }>('/v1/files'),
    ask<{ topics: string[] }>('/v1/topics'),
  ]);
  const categoryPrefix = `${CATEGORY}:`;
  const isCategory = (topic: string): boolean => topic.startsWith(categoryPrefix);
  const isPredicate = (topic: string): boolean =>
    !isCategory(topic) &&
    namespaceOf(topic) !== topic &&
    ![ANY_TOPIC, CATEGORY, MANIFEST, LISTING].includes(topic);
  return {
    files: files.filter(({ path }) => !isPagePath(path)).map(({ path, sizeBytes }) => ({ path, sizeBytes })),
    categories: topics.filter(isCategory).map((topic) => topic.slice(categoryPrefix.length)),
    predicates: topics.filter(isPredicate),
  };
}

/** The things that have a property. Peers do not announce these, so it takes a query. */
export async function subjectsWith(
  ask: AskNode,
  predicate: Term,
  activity: string | undefined,
): Promise<Term[]> {
  const { triples } = await ask<QueryDocument>('/v1/query', {
    predicate: `<${predicate}>`,
    activity,
    stale: 'true',
  });
  return [...new Set(triples.map(([subject]) => subject))]
    .filter((subject) => !subject.startsWith('_:'))
    .sort();
}
