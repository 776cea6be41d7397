import type { Clock } from '../util/clock.js';
import type { Emitter } from '../util/emitter.js';
import type { Counters, NetworkEvents } from './events.js';
import type { Keys } from './identity.js';
import type { Devices } from './pairing/devices.js';

/** What every part of one node's router shares. */
export interface RouterContext {
  readonly keys: Keys;
  /** The time of answers, which a swarm speeds up. */
  readonly clock: Clock;
  /** The time of timeouts and rates, which nothing speeds up. */
  readonly wireClock: Clock;
  readonly requestsPerSecond: number;
  readonly devices: Devices;
  /** Whether it passes on other peers' queries. */
  readonly forwards: boolean;
  /** Whether all that it has is for paired devices only. */
  readonly pairedOnly: boolean;
  readonly events: Emitter<NetworkEvents>;
  readonly counters: Counters;
}
