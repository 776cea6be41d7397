// The words that the live view and the terminal share.
import { pathOfSubject } from '../../files/content/queries.js';
import { DP } from '../../model/terms.js';
import { isPagePath, pageOfPath } from '../../web/archive/page-path.js';
import type { QueryOutcome } from './snapshot.js';

const CATEGORY_PATTERN = /^\? urn:daypack:category "(.*)"$/s;
const IRI = /\b[a-z][a-z\d+.-]*:\/\/[^/\s]*\/(\S*)/gi;

/** Cuts each IRI in a text to its last two segments or its fragment. */
export function iriLabel(text: string): string {
  return text.replaceAll(DP, '').replace(
    IRI,
    (iri, path: string) =>
      path
        .replace(/^.*#(?=.)/, '')
        .split('/')
        .slice(-2)
        .join('/') || iri,
  );
}

/** A packed page is held as a file, under a path made from its address. */
export function pageLabel(path: string): string {
  return pageOfPath(path)?.url ?? path;
}

/** A query's key, cut to what tells it from others: `traffic/route1`. */
export function queryLabel(key: string): string {
  const path = pathOfSubject(key.split(' ', 1)[0] ?? null);
  if (path !== undefined) return pageLabel(path);
  if (isPagePath(key)) return pageLabel(key);
  const [, place, pattern = key] = /^@(in:".*?(?<!\\)"|\S+) (.*)$/s.exec(key) ?? [];
  const terms = iriLabel(pattern.replace(CATEGORY_PATTERN, '$1')).replace(/^(\? )+|( \?)+$/g, '');
  const label = terms === '?' ? 'everything' : terms;
  return place
    ? `${label} (${place.startsWith('in:') ? place.replace(':', ' ') : place.split(':', 1)})`
    : label;
}

export function percent(hits: number, requests: number): string {
  return requests === 0 ? '–' : `${Math.round((100 * hits) / requests)}%`;
}

export const OUTCOME_NAMES: Readonly<Record<QueryOutcome['kind'], string>> = {
  hit: 'hit',
  miss: 'miss',
  prefetch: 'prefetch',
  push: 'update',
  failed: 'no answer',
  served: 'served',
};

/** Peer ids of one key type all begin alike. */
export function shortId(id: string): string {
  return `…${id.slice(-6)}`;
}

/** Makes `Mon 14:05`, or `14:05`, in a zone. */
export function timeWriter(timeZone: string, weekday?: 'short'): (at: number) => string {
  return new Intl.DateTimeFormat('en-GB', { timeZone, weekday, hour: '2-digit', minute: '2-digit' }).format;
}

export function variantName({ policy, prefetch }: { policy: string; prefetch: boolean }): string {
  return prefetch ? `${policy} + prefetch` : policy;
}
