import { learnProfile, mergeProfiles, observationOf } from '../../profile/learn.js';
import type { Profile } from '../../profile/model.js';
import { HOUR_MS } from '../../util/clock.js';
import type { History } from './history.js';

const INTERVAL_MS = 12 * HOUR_MS;
/** Learning runs in one go, so it reads no more than it can in a few milliseconds. */
const MAX_RECORDS = 2000;

/** Learns slots and needs from history twice a day, and lays them beside the written profile. */
export class Learner {
  dueAt = -Infinity;

  constructor(private readonly history: History) {}

  restart(): void {
    this.dueAt = -Infinity;
  }

  /** The profile to use from now on, if it is time for a new one. */
  update(written: Profile, now: number): Profile | undefined {
    if (now < this.dueAt) return undefined;
    this.dueAt = now + INTERVAL_MS;
    // Learned activities are not private, so nothing private may go into them.
    const records = this.history.since(0, MAX_RECORDS).filter((record) => !record.private);
    if (records.length === 0) return written;
    return mergeProfiles(
      written,
      learnProfile(records.map(observationOf), { zone: written.zone, now, written }),
    );
  }
}
