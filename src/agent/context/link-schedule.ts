import * as z from 'zod';
import type { Gap } from '../../cache/policy.js';
import type { Records } from '../../store/store.js';
import { DAY_MS, MINUTE_MS } from '../../util/clock.js';

/** Reach is learned for each half hour of the day. */
const BIN_MS = 30 * MINUTE_MS;
const BINS = DAY_MS / BIN_MS;
const MAX_ORIGINS = 32;
/** What a day leaves of the evidence: a pattern that changes is learned anew in three days. */
const DAILY_DECAY = 0.6;
/** A half hour is part of a gap if the origin's chance to be absent is over this. */
const GAP_CHANCE = 0.62;
/** The chance is (days absent + k · a) / (days watched + k), where k is this prior and a is the share absent at all hours. */
const PRIOR_DAYS = 0.7;
/** A few hours say little of the rest of the day, so the absence at all hours is a share of at least this many bins. */
const MIN_WATCHED_BINS = 12;
/** A week in one state has overwritten all that came before. */
const MAX_SPAN_MS = 7 * DAY_MS;

const binsSchema = z.array(z.number().min(0)).length(BINS);
const storedSchema = z.object({ watched: binsSchema, absent: binsSchema });

/** When one origin has been absent. */
class Attendance {
  /** For each bin, in days that decay: how long it was watched, and how long of that the origin was out of reach. */
  watched: number[] = new Array(BINS).fill(0);
  absent: number[] = new Array(BINS).fill(0);
  inReach = false;
  lastInReachAt = -Infinity;
  private memo: { readonly bin: number; readonly gaps: readonly Gap[] } | undefined;

  constructor(private countedUntil: number) {}

  countUntil(now: number): void {
    const { watched, absent } = this;
    for (let at = Math.max(this.countedUntil, now - MAX_SPAN_MS); at < now; ) {
      const end = Math.min(now, (Math.floor(at / BIN_MS) + 1) * BIN_MS);
      const bin = binOf(at);
      const days = (end - at) / BIN_MS;
      const decay = days === 1 ? DAILY_DECAY : DAILY_DECAY ** days;
      watched[bin] = (watched[bin] as number) * decay + days;
      absent[bin] = (absent[bin] as number) * decay + (this.inReach ? 0 : days);
      at = end;
    }
    this.countedUntil = now;
  }

  /** The gaps that start within a day. */
  gaps(now: number): readonly Gap[] {
    const bin = Math.floor(now / BIN_MS);
    if (this.memo?.bin !== bin) {
      this.countUntil(now);
      this.memo = { bin, gaps: this.findGaps(bin * BIN_MS) };
    }
    return this.memo.gaps;
  }

  private findGaps(from: number): Gap[] {
    const { watched, absent } = this;
    const prior = (PRIOR_DAYS * sum(absent)) / Math.max(MIN_WATCHED_BINS, sum(watched));
    const isGap = (at: number): boolean =>
      (absent[binOf(at)] as number) + prior > GAP_CHANCE * ((watched[binOf(at)] as number) + PRIOR_DAYS);
    const gaps: Gap[] = [];
    for (let start = from; start < from + DAY_MS; start += BIN_MS) {
      if (!isGap(start)) continue;
      let end = start + BIN_MS;
      while (end < start + DAY_MS && isGap(end)) end += BIN_MS;
      // An origin that is absent for a part of the half hour before leaves that much sooner.
      const before = binOf(start - BIN_MS);
      const earlyShare = (absent[before] as number) / ((watched[before] as number) || 1);
      gaps.push({ start: start - Math.floor(earlyShare * 6) * (BIN_MS / 6), end });
      start = end;
    }
    return gaps;
  }
}

/** Learns the hours of the day at which each origin is in reach. Time in which the agent does not run is not counted. */
export class LinkSchedule {
  /** The origins that were in reach at the last look. */
  inReach: readonly string[] = [];
  private readonly origins = new Map<string, Attendance>();
  /** Those that have ever been out of reach. The others have no gap, and cost nothing to ask about. */
  private readonly everAbsent = new Set<string>();
  private records: Records | undefined;
  private startedAt = 0;

  start(now: number, records: Records): void {
    this.startedAt = now;
    this.records = records;
    for (const [origin, value] of records.load()) {
      const stored = storedSchema.safeParse(value);
      if (!stored.success) continue;
      this.origins.set(origin, Object.assign(new Attendance(now), stored.data));
      this.everAbsent.add(origin);
    }
  }

  observe(inReach: readonly string[], now: number): void {
    this.inReach = inReach.slice(0, MAX_ORIGINS);
    const present = new Set(this.inReach);
    for (const origin of present) if (!this.origins.has(origin)) this.meet(origin, present, now);
    for (const [origin, attendance] of this.origins) {
      if (attendance.inReach) attendance.lastInReachAt = now;
      if (attendance.inReach === present.has(origin)) continue;
      attendance.countUntil(now);
      attendance.inReach = present.has(origin);
      if (!attendance.inReach || now - this.startedAt > BIN_MS) this.everAbsent.add(origin);
      this.save(origin, attendance);
    }
  }

  /** It has started already if the origin is in reach later than usual. */
  nextGap(origin: string, now: number, minMs = 0): Gap | undefined {
    if (!this.everAbsent.has(origin)) return undefined;
    return this.origins
      .get(origin)
      ?.gaps(now)
      .find(({ start, end }) => end - start >= minMs);
  }

  stop(now: number): void {
    for (const [origin, attendance] of this.origins) {
      attendance.countUntil(now);
      this.save(origin, attendance);
    }
  }

  /** A new origin has been absent since the agent started. It takes the place of the one that left longest ago. */
  private meet(origin: string, present: ReadonlySet<string>, now: number): void {
    if (this.origins.size >= MAX_ORIGINS) {
      const absentees = [...this.origins].filter(([other]) => !present.has(other));
      const [oldest] = absentees.reduce((a, b) => (b[1].lastInReachAt < a[1].lastInReachAt ? b : a));
      this.origins.delete(oldest);
      this.everAbsent.delete(oldest);
      this.records?.delete(oldest);
    }
    this.origins.set(origin, new Attendance(Math.max(this.startedAt, now - DAY_MS)));
  }

  private save(origin: string, { watched, absent }: Attendance): void {
    if (this.everAbsent.has(origin)) this.records?.put(origin, { watched, absent });
  }
}

function binOf(at: number): number {
  return ((Math.floor(at / BIN_MS) % BINS) + BINS) % BINS;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value);
}
