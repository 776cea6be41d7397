import type { Query } from '../../model/query.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { DAY_MS } from '../../util/clock.js';
import type { Hint } from './hint-list.js';

/** An item that fewer peers have asked for is not listed, so that a list does not tell of one person. */
const MIN_ASKERS = 3;
/** What a day leaves of a vote. */
const DAILY_DECAY = 0.97;
/** A vote no longer counts toward the distinct askers after this long. */
const VOTE_LIFETIME_MS = 180 * DAY_MS;
/** Added to the number of askers, so that the first few do not make a share of 1. */
const PRIOR_ASKERS = 2;
const MAX_ITEMS = 16_384;
const MAX_PEERS = 4096;
const MAX_ASKERS_PER_ITEM = 64;
/** One peer votes for no more items in a day, so that it cannot push all others out. */
const MAX_DAILY_VOTES = 1000;

/** A count in which each unit decays by the day. */
class DecayingCount {
  private count = 0;
  private countedAt = 0;

  at(now: number): number {
    return this.count * DAILY_DECAY ** (Math.max(0, now - this.countedAt) / DAY_MS);
  }

  add(now: number): void {
    this.count = this.at(now) + 1;
    this.countedAt = now;
  }
}

/** What a vote is for. */
export interface VotedItem {
  readonly query: Query;
  readonly sizeBytes: number;
  readonly pairedOnly: boolean;
}

interface VoteTally {
  subject: VotedItem;
  readonly votes: DecayingCount;
  /** When each peer last voted for it, oldest first. */
  readonly askers: Map<string, number>;
}

/** Counts what peers ask a provider for. A peer has one vote a day for each item. */
export class Popularity {
  private readonly tallies = new BoundedMap<string, VoteTally>(MAX_ITEMS);
  /** The tallies that have had enough askers. */
  private readonly popular = new Set<VoteTally>();
  private readonly days = new BoundedMap<string, { readonly start: number; votes: number }>(MAX_PEERS);
  /** One for each peer and day in which it voted. */
  private readonly askerDays = new DecayingCount();

  /** Says whether the vote may have changed the list. */
  vote(peerId: string, subject: VotedItem, now: number): boolean {
    const day = this.dayOf(peerId, now);
    const tally = this.tallies.get(subject.query.key) ?? {
      subject,
      votes: new DecayingCount(),
      askers: new Map(),
    };
    const { askers } = tally;
    if (day.votes >= MAX_DAILY_VOTES || now - (askers.get(peerId) ?? -Infinity) < DAY_MS) return false;
    askers.delete(peerId);
    for (const [other, at] of askers) {
      if (now - at < (askers.size < MAX_ASKERS_PER_ITEM ? VOTE_LIFETIME_MS : DAY_MS)) break;
      askers.delete(other);
    }
    if (askers.size >= MAX_ASKERS_PER_ITEM) return false;
    day.votes++;
    askers.set(peerId, now);
    tally.votes.add(now);
    tally.subject = { ...subject, pairedOnly: subject.pairedOnly || tally.subject.pairedOnly };
    this.tallies.set(subject.query.key, tally);
    if (askers.size >= MIN_ASKERS) this.popular.add(tally);
    return askers.size >= MIN_ASKERS;
  }

  /** The provider no longer has it. Says whether it was listed. */
  forget(key: string): boolean {
    const tally = this.tallies.get(key);
    return tally !== undefined && this.tallies.delete(key) && this.popular.delete(tally);
  }

  /** Whether there is anything to list. */
  has(paired: boolean): boolean {
    for (const { subject } of this.popular) if (paired || !subject.pairedOnly) return true;
    return false;
  }

  /** By share per byte, highest first. */
  list(paired: boolean, now: number): Hint[] {
    const askers = this.askerDays.at(now) + PRIOR_ASKERS;
    const hints: Hint[] = [];
    for (const tally of this.popular) {
      const { query, sizeBytes, pairedOnly } = tally.subject;
      const thirdLatestAt = [...tally.askers.values()].at(-MIN_ASKERS) ?? -Infinity;
      if (this.tallies.get(query.key) !== tally || now - thirdLatestAt >= VOTE_LIFETIME_MS)
        this.popular.delete(tally);
      else if (paired || !pairedOnly)
        hints.push({ query, sizeBytes, share: Math.min(1, tally.votes.at(now) / askers) });
    }
    return hints.sort((a, b) => b.share / b.sizeBytes - a.share / a.sizeBytes);
  }

  private dayOf(peerId: string, now: number): { votes: number } {
    const known = this.days.get(peerId);
    // A peer that comes at the same hour each day starts a new day each time, though it is a little early.
    if (known && now - known.start < 0.9 * DAY_MS) return known;
    const day = { start: now, votes: 0 };
    this.days.set(peerId, day);
    this.askerDays.add(now);
    return day;
  }
}
