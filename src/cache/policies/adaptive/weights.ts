/** What a signal tells of. A setting of 0 under one of these names leaves its signals out. */
export const FAMILIES = ['profile', 'frequency', 'recency', 'sequence', 'distance', 'time'] as const;

type Row = readonly [family: (typeof FAMILIES)[number], soon: number, late: number, ahead: number];

/**
 * Each signal's family and its starting weights: for a request that comes soon after the last, for one after a
 * pause, and for one several requests ahead. But for the profile's, they are the output of bench/fit-adaptive.mjs
 * on the even-numbered people of the New York check-ins (Yang et al. 2015).
 */
export const SIGNALS: readonly Row[] = [
  ['frequency', 0.35, 0.53, 0.34], // requests, fading over months
  ['frequency', 0.28, 0.13, 0.42], // days with a request, fading over a month
  ['frequency', 0.33, 0.52, 0.51], // requests among the last fifty or so
  ['recency', 0.26, 0.14, 0.12], // requests, fading over a week
  ['recency', 0.27, 0.25, 0.11], // requests among the last dozen or so
  ['recency', 0.45, 0.19, 0.42], // turns since the last
  ['recency', -0.34, -0.2, -0.47], // the same, against its usual gap
  ['sequence', 0.96, 0.01, -0.06], // how often it followed the previous query soon
  ['sequence', -0.25, 0.21, -0.01], // the same, after a pause
  ['sequence', 0.19, 0.07, 0.02], // how often it came just before the previous query
  ['sequence', 0.11, -0.02, -0.04], // how often it followed the query before that
  ['sequence', 0.1, -0.45, 0.01], // whether it tends to continue a run of requests or to open one
  ['sequence', -2.36, -0.49, 0.06], // whether it is the previous query
  ['time', -0.27, 0.08, 0], // how usual it is at the hour of the previous request
  ['distance', -0.58, -0.04, -0.06], // metres from the owner
  ['distance', 0.31, -0.13, 0.11], // whether it is within a short walk
  ['distance', 0.69, -0.04, 0.1], // how often it followed a request made near here
  ['profile', 1.5, 1.5, 0], // utility
  ['profile', 1.5, 1.5, 0], // utility, for a query with little history
  ['time', 0.58, 0.5, 0], // how usual it is at this hour, on this kind of day
  ['time', 0.69, 0.81, 0], // how usual it is in this part of the day
  ['time', 0.14, 0.27, 0], // how usual it is on this weekday
  ['time', 0.1, 0.22, 0], // how usual it is in this part of this weekday
  ['recency', -0.45, -0.64, 0], // asked within half a day
  ['recency', -3.07, -2.07, 0], // asked within an hour
  ['recency', -0.25, -0.2, 0], // asked on the same day
];

/** Where the signals of place, of the profile and of the request's own time begin, and how many there are in all. */
export const PLACE = 14;
export const PROFILE = 17;
export const TIMED = 19;
export const COUNT = 26;
/** The signals that say that a query has just been made. */
export const REPEATS: readonly number[] = [12, 24];
