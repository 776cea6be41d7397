import type { Point } from '../../model/place.js';
import { needsLocation, parseQuery, type Query } from '../../model/query.js';
import type { Reason } from '../../model/reason.js';
import type { Activity, Need, Profile } from '../../profile/model.js';
import type { ActivityAssessment } from '../../rules/assessment.js';

const ANYWHERE: Point = { lat: 0, lon: 0 };
const parsed = new WeakMap<Need, Query>();
const indexes = new WeakMap<Profile, Map<string, Activity>>();

/** A need as a query. One that is asked wherever the owner is has the right pattern but no real point. */
export function patternOf(need: Need): Query {
  const query = parsed.get(need) ?? parseQuery(need.query, { location: ANYWHERE });
  parsed.set(need, query);
  return query;
}

/** A need as it is asked at a place; undefined if it needs a place and none is known. */
export function queryOf(need: Need, location: Point | undefined): Query | undefined {
  if (!needsLocation(need.query)) return patternOf(need);
  return location && parseQuery(need.query, { location });
}

export function activityNamed(profile: Profile, name: string): Activity | undefined {
  let index = indexes.get(profile);
  if (!index) {
    index = new Map(profile.activities.map((activity) => [activity.name, activity]));
    indexes.set(profile, index);
  }
  return index.get(name);
}

export function reasonIn(activity: ActivityAssessment, kind: Reason['kind'], text: string): Reason {
  const { name, trigger, rule, slot } = activity;
  return {
    kind,
    text,
    activity: name,
    rule: trigger ?? rule,
    slot: slot && { start: slot.start, end: slot.end },
  };
}
