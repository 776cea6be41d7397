import type { Entry } from '../../../cache/entry.js';
import type { SemanticCache } from '../../../cache/semantic-cache.js';
import type { Query } from '../../../model/query.js';
import type { ActivityAssessment } from '../../../rules/assessment.js';
import { MINUTE_MS } from '../../../util/clock.js';
import { activityNamed, queryOf, reasonIn } from '../../context/needs.js';
import type { OwnerContext } from '../../context/owner-context.js';
import { strengthOf } from '../../context/usage.js';
import { metadataOf } from '../../query/entry-metadata.js';
import type { RankedGuess } from './guesser.js';

const MAX_FROM_HISTORY = 8;
/** A query made once is still suggested a week later; one made in a small share of the activity's is not. */
const MIN_STRENGTH = 0.7;
const MIN_SHARE = 0.25;
const MAX_REFRESHED = 256;

/** An activity's needs: those that are written in the profile, those that were learned, or both. */
export function suggestNeeds(
  context: OwnerContext,
  activity: ActivityAssessment,
  { declared, learned }: { readonly declared: boolean; readonly learned: boolean },
): RankedGuess[] {
  const here = context.motion?.at;
  const there = activity.slot?.place?.at;
  const suggestions: RankedGuess[] = [];
  for (const need of activityNamed(context.profile, activity.name)?.needs ?? []) {
    if (!(need.confidence === undefined ? declared : learned)) continue;
    const query = queryOf(need, activity.active ? (here ?? there) : (there ?? here));
    if (!query) continue;
    const reason = reasonIn(activity, 'needs', `"${activity.name}" needs it`);
    suggestions.push({ query, priority: activity.utility * (need.confidence ?? 1), reason });
  }
  return suggestions;
}

/** What was asked most in an activity before. It ranks below what is declared. */
export function suggestHistory(
  context: OwnerContext,
  activity: ActivityAssessment,
  now: number,
): RankedGuess[] {
  const affinities = [...context.interests.usage.usedOn(activity.name)]
    .map((affinity) => ({ query: affinity.item, strength: strengthOf(affinity, now) }))
    .sort((a, b) => b.strength - a.strength)
    .slice(0, MAX_FROM_HISTORY);
  const least = Math.max(MIN_STRENGTH, (affinities[0]?.strength ?? 0) * MIN_SHARE);
  const reason = reasonIn(activity, 'history', `you asked for it during "${activity.name}" before`);
  return affinities
    .filter(({ strength }) => strength >= least)
    .map(({ query, strength }) => ({
      query,
      priority: (activity.utility * strength) / (strength + 1),
      reason,
    }));
}

/** When an entry is refreshed: a minute before it expires, or a tenth of its life if that is less. */
function refreshAt({ answer, freshUntil }: Entry): number {
  return freshUntil - Math.min(MINUTE_MS, (answer.expiresAt - answer.issuedAt) / 10);
}

export interface Refreshes {
  readonly due: readonly { readonly query: Query; readonly references: number }[];
  readonly nextAt: number;
}

/** Refresh-ahead: the entries that have been asked for and are about to expire, or have. */
export function findRefreshes(cache: SemanticCache, now: number): Refreshes {
  const due: Refreshes['due'][number][] = [];
  let [nextAt, seen] = [Infinity, 0];
  for (const entry of cache.values()) {
    if (++seen > MAX_REFRESHED) break;
    if (
      entry.references === 0 ||
      entry.freshUntil === Infinity ||
      metadataOf(entry)?.reason.kind === 'standing'
    )
      continue;
    const at = refreshAt(entry);
    if (at <= now) due.push({ query: entry.answer.query, references: entry.references });
    else nextAt = Math.min(nextAt, at);
  }
  return { due, nextAt };
}
