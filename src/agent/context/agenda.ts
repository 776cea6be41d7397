import type { AgendaSlot } from '../../cache/policy.js';
import type { Query } from '../../model/query.js';
import type { Activity, Profile } from '../../profile/model.js';
import { type Assessment, MAX_UTILITY } from '../../rules/assessment.js';
import { DAY_MS, HOUR_MS } from '../../util/clock.js';
import type { Interests } from './interests.js';
import { activityNamed } from './needs.js';

/** Before anything was asked in an activity: the share of its requests for all its needs, and for each query on its topics. */
const NEEDS_SHARE = 0.6;
const ON_TOPIC_SHARE = 0.06;
/** How many requests those guesses are worth. */
const PRIOR_REQUESTS = 6;
/** The soonest slots are enough to rank by, and bound the work for each request. */
const MAX_SLOTS = 16;

/**
 * The running and coming slots of the activities that the owner wrote down. Learned activities are left out: they
 * come from the same history as the policy's habits, and would count it twice.
 */
export function agendaOf(
  profile: Profile,
  assessment: Assessment,
  interests: Interests,
  now: number,
): AgendaSlot[] {
  const agenda: AgendaSlot[] = [];
  for (const { name, slot, active, utility, trigger } of assessment.activities) {
    const activity = activityNamed(profile, name);
    if (!activity || activity.confidence !== undefined) continue;
    // A rule of the owner's may call for an activity outside its slots.
    const isCalledFor =
      !active && (utility === MAX_UTILITY || (trigger !== undefined && !(slot && slot.start < now + DAY_MS)));
    const period = isCalledFor
      ? { start: now, end: Math.max(now + HOUR_MS, Math.min(now + DAY_MS, assessment.validUntil)) }
      : slot;
    if (!period) continue;
    const weight = active ? utility / MAX_UTILITY : 1;
    agenda.push({
      start: period.start,
      end: period.end,
      shareOf: (query, justAsked) =>
        weight * shareOf(query, activity, interests, now, Number(justAsked && active)),
    });
  }
  return agenda.sort((a, b) => a.start - b.start).slice(0, MAX_SLOTS);
}

/** (the query's requests in the activity + k · prior) / (all of the activity's + k), with k = PRIOR_REQUESTS. */
function shareOf(
  query: Query,
  activity: Activity,
  interests: Interests,
  now: number,
  leftOut: number,
): number {
  const { name, needs } = activity;
  const role = interests.declaredFor(query).roles.get(name);
  const count = Math.max(0, interests.usage.countOf(query.key, name, now) - leftOut);
  if (role === undefined && count === 0) return 0;
  const prior = role === 'need' ? NEEDS_SHARE / needs.length : role === 'topic' ? ON_TOPIC_SHARE : 0;
  const total = Math.max(0, interests.usage.totalOf(name, now) - leftOut);
  return (count + PRIOR_REQUESTS * prior) / (total + PRIOR_REQUESTS);
}
