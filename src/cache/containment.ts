import { narrowPlace } from '../geo/place-containment.js';
import type { Answer } from '../model/answer.js';
import type { Query } from '../model/query.js';
import type { Quad } from '../model/terms.js';

/** Whether every triple that matches `narrower` also matches `wider`. Place parts are not compared. */
export function patternContains(wider: Query, narrower: Query): boolean {
  return (
    (wider.subject === null || wider.subject === narrower.subject) &&
    (wider.predicate === null || wider.predicate === narrower.predicate) &&
    (wider.object === null || wider.object === narrower.object)
  );
}

/**
 * The part of `answer` that answers `query`, or undefined if it does not contain it. A wider answer with no
 * matching triple does not count: it speaks for one provider, and another may have the triple.
 */
export function narrow(answer: Answer, query: Query): readonly Quad[] | undefined {
  const asked = answer.query;
  if (asked.key === query.key) return answer.quads;
  if (asked.place || query.place) {
    return asked.place && query.place && asked.patternKey === query.patternKey
      ? narrowPlace(answer, query)
      : undefined;
  }
  if (!patternContains(asked, query)) return undefined;
  const quads = answer.quads.filter((quad) => query.matches(quad));
  return quads.length > 0 ? quads : undefined;
}
