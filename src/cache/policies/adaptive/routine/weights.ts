/** What a signal tells of. A setting of 0 under one of these names leaves its signals out. */
export type Family = 'frequency' | 'recency' | 'sequence' | 'time';

type Row = readonly [family: Family, inSession: number, afterPause: number, ahead: number];

/**
 * Each signal's family and its starting weights: for a request that comes right after the last, for one after a
 * pause, and for one several requests ahead. They are the output of bench/fit-adaptive.mjs on the even-numbered
 * people of the New York check-ins (Yang et al. 2015). `Signals` writes its values in this order.
 */
export const SIGNALS: readonly Row[] = [
  ['frequency', 0.3, 0.52, 0.37], // requests, decaying over months
  ['frequency', 0.33, 0.19, 0.4], // days with a request, decaying over a month
  ['frequency', 0.39, 0.52, 0.51], // requests among the last fifty or so
  ['recency', 0.2, 0.2, 0.12], // requests, decaying over a week
  ['recency', 0.19, 0.19, 0.09], // requests among the last dozen or so
  ['recency', 0.41, 0.15, 0.38], // turns since the last
  ['recency', -0.44, -0.09, -0.46], // the same, against its usual interval
  ['sequence', 1.67, 0.06, 0.02], // how often it followed the previous query
  ['sequence', -1.03, -0.67, 0.22], // whether it is the previous query
  ['time', 0.43, 0.59, 0], // how usual it is at this hour, on this kind of day
  ['time', 0.65, 0.86, 0], // how usual it is in this part of the day
  ['time', 0.22, 0.48, 0], // how usual it is on this weekday
  ['recency', -0.77, -0.54, 0], // asked within half a day
  ['recency', -2.63, -1.42, 0], // asked within an hour
];

export const SIGNAL_COUNT = SIGNALS.length;
/** The signals from this one on depend on the time of the request. */
export const FIRST_TIMED = 9;
/** The signals that say that a query has just been made. */
export const REPEAT_SIGNALS: readonly number[] = [8, 13];
