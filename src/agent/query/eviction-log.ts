import type { Entry } from '../../cache/entry.js';
import type { Policy } from '../../cache/policy.js';
import type { Departure } from '../../cache/semantic-cache.js';
import type { Interests } from '../context/interests.js';
import type { Explanation } from '../reports.js';
import { ASKED, metadataOf } from './entry-metadata.js';

const MAX_RECORDS = 100;
/** Weighing a victim costs more than evicting it, so a flood of evictions is only sampled. */
const MS_PER_RECORD = 100;

const TEXTS: Readonly<Record<Departure, string>> = {
  evicted: 'evicted: room was needed and the policy ranked it lowest',
  expired: 'dropped: it had expired and its room was needed',
  declined: 'not kept: it was too large, already expired, or worth less than what it would push out',
  invalidated: 'dropped: its provider said that it had changed',
};

function whyKept({ pinned, freshUntil }: Entry, now: number): string {
  if (pinned) return 'kept: a coming activity needs it';
  if (freshUntil <= now) return 'kept, but expired: first to go when room is needed';
  return 'kept: there was room, or others weighed less';
}

/** Explains entries, and remembers why the latest ones left. */
export class EvictionLog {
  private readonly departed: Explanation[] = [];
  /** A leaky bucket: each record moves this on by `MS_PER_RECORD`, and none is made while it lies ahead. */
  private nextRecordAt = -Infinity;

  constructor(
    private readonly policy: Policy,
    private readonly interests: Interests,
  ) {}

  record(entry: Entry, why: Departure, now: number): void {
    if (this.nextRecordAt > now) return;
    this.nextRecordAt = Math.max(this.nextRecordAt, now - MAX_RECORDS * MS_PER_RECORD) + MS_PER_RECORD;
    if (this.departed.push(this.explain(entry, now, why)) > MAX_RECORDS) this.departed.shift();
  }

  /** Newest first. */
  departures(): Explanation[] {
    return this.departed.toReversed();
  }

  explain(entry: Entry, now: number, state: Explanation['state'] = 'kept'): Explanation {
    const { query, provider, sizeBytes } = entry.answer;
    const metadata = metadataOf(entry);
    return {
      query: query.key,
      state,
      text: state === 'kept' ? whyKept(entry, now) : TEXTS[state],
      at: now,
      fetched: metadata?.reason ?? ASKED,
      provider,
      sizeBytes,
      expiresAt: entry.freshUntil === Infinity ? null : entry.freshUntil,
      references: entry.references,
      private: metadata?.private === true || this.interests.isPrivate(query),
      utility: this.interests.of(query).describe(),
      weight: (state === 'declined' || entry.pinned ? undefined : this.policy.weigh?.(entry, now)) ?? null,
    };
  }
}
