import { LimitError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { literal, type Quad, type Term } from '../../model/terms.js';
import { iriPart } from '../iri-part.js';

export const MAX_JSON_DEPTH = 32;

/**
 * Flattens JSON onto one subject, so that one query gets all of it: `{"wind": {"speed": 3}}` gives the predicate
 * `wind.speed`. Plain values in a list share their predicate; objects in a list are numbered.
 */
export function jsonQuads(json: unknown, subject: Term, vocabulary: string): Quad[] {
  const quads: Quad[] = [];
  let characters = 0;
  const visit = (value: unknown, path: string, depth: number): void => {
    if (depth > MAX_JSON_DEPTH)
      throw new LimitError(`the JSON is nested over the limit of ${MAX_JSON_DEPTH} deep`);
    if (value === null || value === undefined) return;
    if (typeof value !== 'object') {
      // Each triple repeats its path, so a small text can flatten into a huge answer.
      characters += subject.length + vocabulary.length + path.length;
      if (characters > LIMITS.answerBytes)
        throw new LimitError('the JSON gives an answer over the size limit');
      quads.push([subject, vocabulary + (path || 'value'), literal(value as string | number | boolean)]);
      return;
    }
    for (const [key, inner] of Object.entries(value)) {
      const shares = Array.isArray(value) && typeof inner !== 'object';
      visit(inner, shares ? path : `${path}${path && '.'}${iriPart(key)}`, depth + 1);
    }
  };
  visit(json, '', 0);
  return quads;
}
