import * as z from 'zod';
import { queryFromPlain, queryToPlain } from '../../../model/answer-codec.js';
import type { Query } from '../../../model/query.js';
import type { Records } from '../../../store/store.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import { DAY_MS } from '../../../util/clock.js';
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

/** The record of all askers' days. The others are under their query's key, which always has spaces in it. */
const ASKER_DAYS_KEY = 'asker-days';

const countSchema = z.object({ count: z.number().min(0), countedAt: z.number() });
const tallySchema = z.object({
  query: z.unknown(),
  sizeBytes: z.number().positive(),
  pairedOnly: z.boolean(),
  votes: countSchema,
  askers: z.array(z.tuple([z.string(), z.number()])),
});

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

/** Counts what peers ask a provider for, and keeps that in the store. A peer has one vote a day for each item. */
export class Popularity {
  /** The one with the oldest last vote first. */
  private readonly tallies = new Map<string, VoteTally>();
  /** The tallies that have had enough askers. */
  private readonly popular = new Set<VoteTally>();
  private readonly days = new BoundedMap<string, { readonly start: number; votes: number }>(MAX_PEERS);
  /** One for each peer and day in which it voted. */
  private readonly askerDays = new DecayingCount();

  constructor(
    private readonly records: Records,
    now: number,
  ) {
    const loaded: VoteTally[] = [];
    for (const [key, value] of records.load()) {
      try {
        if (key === ASKER_DAYS_KEY) Object.assign(this.askerDays, countSchema.parse(value));
        else loaded.push(tallyFromPlain(value));
      } catch {
        records.delete(key);
      }
    }
    const dated = loaded.map((tally) => ({ tally, lastAt: votedAt(tally, 1) }));
    for (const { tally, lastAt } of dated.sort((a, b) => a.lastAt - b.lastAt)) {
      if (now - lastAt >= VOTE_LIFETIME_MS) records.delete(tally.subject.query.key);
      else this.keep(tally, now);
    }
  }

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
    this.keep(tally, now);
    this.records.put(subject.query.key, tallyToPlain(tally));
    return this.popular.has(tally);
  }

  /** Drops an item's votes. Says whether it was listed. */
  forget(key: string): boolean {
    const tally = this.tallies.get(key);
    if (!tally) return false;
    this.tallies.delete(key);
    this.records.delete(key);
    return this.popular.delete(tally);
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
      if (!hasEnoughAskers(tally, now)) this.popular.delete(tally);
      else if (paired || !pairedOnly)
        hints.push({ query, sizeBytes, share: Math.min(1, tally.votes.at(now) / askers) });
    }
    return hints.sort((a, b) => b.share / b.sizeBytes - a.share / a.sizeBytes);
  }

  private keep(tally: VoteTally, now: number): void {
    const { tallies } = this;
    const { key } = tally.subject.query;
    if (!tallies.delete(key) && tallies.size >= MAX_ITEMS) this.forget(tallies.keys().next().value as string);
    tallies.set(key, tally);
    if (hasEnoughAskers(tally, now)) this.popular.add(tally);
  }

  private dayOf(peerId: string, now: number): { votes: number } {
    const known = this.days.get(peerId);
    // A peer that comes at the same hour each day starts a new day each time, though it is a little early.
    if (known && now - known.start < 0.9 * DAY_MS) return known;
    const day = { start: now, votes: 0 };
    this.days.set(peerId, day);
    this.askerDays.add(now);
    this.records.put(ASKER_DAYS_KEY, { ...this.askerDays });
    return day;
  }
}

/** When the n-th latest asker voted. */
function votedAt({ askers }: VoteTally, n: number): number {
  return [...askers.values()].at(-n) ?? -Infinity;
}

function hasEnoughAskers(tally: VoteTally, now: number): boolean {
  return now - votedAt(tally, MIN_ASKERS) < VOTE_LIFETIME_MS;
}

function tallyToPlain({ subject, votes, askers }: VoteTally): unknown {
  return { ...subject, query: queryToPlain(subject.query), votes: { ...votes }, askers: [...askers] };
}

function tallyFromPlain(plain: unknown): VoteTally {
  const { query, votes, askers, ...rest } = tallySchema.parse(plain);
  return {
    subject: { ...rest, query: queryFromPlain(query) },
    votes: Object.assign(new DecayingCount(), votes),
    askers: new Map(askers),
  };
}
