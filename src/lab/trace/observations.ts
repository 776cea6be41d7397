import { type Observation, observationOf } from '../../profile/learn.js';
import type { TimedRequest } from '../simulator/workload.js';

/** An exported history joins the activities that ran together with this. */
export const ACTIVITY_SEPARATOR = '|';

export function observationsOf(rows: readonly TimedRequest[]): Observation[] {
  return rows.map(({ at, query, activity, location }) =>
    observationOf({ at, query, location, activities: activity?.split(ACTIVITY_SEPARATOR) ?? [] }),
  );
}
