import type { QueryInput } from '../model/query.js';
import type { Activity } from './model.js';

export interface NeedText {
  readonly kind: 'query' | 'file' | 'page' | 'sparql';
  /** On one line. */
  readonly need: string;
}

/** All that an activity needs, for people to read. */
export function needsOf({ needs, files = [], pages = [], sparql = [] }: Activity): NeedText[] {
  return [
    ...files.map((need) => ({ kind: 'file' as const, need })),
    ...pages.map(({ url, depth }) => ({
      kind: 'page' as const,
      need: depth > 0 ? `${url} (depth ${depth})` : url,
    })),
    ...needs.map(({ query }) => ({ kind: 'query' as const, need: queryText(query) })),
    ...sparql.map((query) => ({
      kind: 'sparql' as const,
      need: query.replace(/\s+/g, ' ').replace(/^(PREFIX \S* ?<\S*> ?)+/i, ''),
    })),
  ];
}

function queryText({ subject, predicate, object, category, k, radiusMetres, in: area }: QueryInput): string {
  if (category === undefined)
    return [subject, predicate, object]
      .map((term) => term ?? '?')
      .join(' ')
      .replace(/ \? \?$/, '');
  if (area !== undefined) return `${category} in ${area}`;
  return radiusMetres === undefined
    ? `nearest ${k ? `${k} ` : ''}${category}`
    : `${category} within ${radiusMetres} m`;
}
