import { KiB, LIMITS, MiB } from '../model/limits.js';
import { DAY_MS, SECOND_MS } from '../util/clock.js';

/** What the wire format allows. Both ends must agree on these, so they change only with the protocol's version. */
export const WIRE = {
  frameBytes: 256 * KiB,
  /** Every part of an answer but the last has at least this many bytes, and none has over twice as many. */
  partBytes: 32 * KiB,
  /** Parts of one answer that may be unacknowledged: all that a small answer can be stuck behind. */
  windowParts: 8,
  answerQuads: 2_000_000,
  hops: 4,
  /** A node with more topics, or longer ones, announces that it may have anything. */
  topics: 1024,
  topicBytes: 64 * KiB,
  routeTopicBytes: 8 * KiB,
  routes: 1024,
  /** An extent with more areas is not announced. */
  areas: 128,
  subjectFilterBytes: 2 * KiB,
} as const;

/** How many requests of each kind a node keeps open with one neighbour, most urgent kind first. */
export const LANES = {
  explicit: 32,
  relayed: 16,
  standing: LIMITS.subscriptions,
  relayedStanding: LIMITS.subscriptions,
  implicit: 16,
} as const;
export type Lane = keyof typeof LANES;

export const PEER_LIMITS = {
  /** For each neighbour. */
  requestsInFlight: LANES.explicit + LANES.relayed + LANES.implicit,
  standingQueries: LANES.standing + LANES.relayedStanding,
  requestsPerSecond: 2000,
  queuedRequests: 10_000,
  unsentBytes: 32 * MiB,
  routesThroughNeighbour: 256,
  /** For each query. */
  originsPerQuery: 64,
  /** For each part of an answer. */
  asks: 32,
  routesPerOrigin: 2,
  slowestBytesPerSecond: 8 * KiB,
  /** For the node. */
  connections: 512,
  discoveredNeighbours: 32,
} as const;

export const TIMING = {
  /** With no reply in this time the next peer is asked too. */
  hedgeMs: SECOND_MS,
  timeoutMs: 20 * SECOND_MS,
  /** The longest that a query waits for dials and announcements under way. */
  settleMs: 5 * SECOND_MS,
  /** The same once it has something to show, when it waits only for this node's own dials. */
  dialWaitMs: 1.5 * SECOND_MS,
  /** How long the parts in hand wait for an origin that has not begun to reply. */
  stragglerMs: 5 * SECOND_MS,
  /** For this long after an origin has missed that time, they wait for it only `hedgeMs`. */
  stallMemoryMs: 30 * SECOND_MS,
  /** Routes from further off arrive a little after a new neighbour's first announcement. */
  routeGraceMs: 250,
  announceGapMs: 25,
  /** Announcements are repeated once a heartbeat, and the ages below are counted in these beats. */
  beatMs: 10 * SECOND_MS,
  announcementBeats: 3,
  idleRequestBeats: 3,
  silentBeats: 4,
  suspectBeats: 6,
  banMs: 10 * SECOND_MS,
  /** The longest that a stranger's answer stays fresh, whatever it signs. */
  strangerLifeMs: 30 * DAY_MS,
} as const;

/** The share of an answer's life after which a subscriber asks for it again, so that the next comes in time. */
export const RENEW_AT_SHARE = 0.9;
