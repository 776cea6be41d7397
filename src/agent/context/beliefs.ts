import { narrow } from '../../cache/containment.js';
import type { SemanticCache } from '../../cache/semantic-cache.js';
import { needsLocation, parseQuery } from '../../model/query.js';
import { isLiteral, namespaceOf, type Term, textOf } from '../../model/terms.js';
import type { Profile } from '../../profile/model.js';
import type { Beliefs } from '../../rules/assessment.js';

/** The beliefs that the profile draws from cached answers, and when the first of them expires. */
export function observeBeliefs(
  profile: Profile,
  cache: SemanticCache,
  now: number,
): { beliefs: Beliefs; validUntil: number } {
  const found: [string, Beliefs[string]][] = [];
  let validUntil = Infinity;
  for (const belief of profile.beliefs ?? []) {
    if (needsLocation(belief.query)) continue;
    const query = parseQuery(belief.query);
    const entry = cache.peek(query, now);
    const object = entry && narrow(entry.answer, query)?.[0]?.[2];
    if (!entry || object === undefined) continue;
    found.push([belief.name, valueOfTerm(object)]);
    validUntil = Math.min(validUntil, entry.freshUntil);
  }
  return { beliefs: Object.fromEntries(found), validUntil };
}

function valueOfTerm(term: Term): Beliefs[string] {
  if (!isLiteral(term)) return term.slice(namespaceOf(term).length);
  const text = textOf(term);
  if (text === 'true' || text === 'false') return text === 'true';
  return /^[+-]?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}
