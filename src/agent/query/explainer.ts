import type { Entry } from '../../cache/entry.js';
import type { Policy } from '../../cache/policy.js';
import type { Departure, SemanticCache } from '../../cache/semantic-cache.js';
import { isFileQuery } from '../../files/content/queries.js';
import type { Query } from '../../model/query.js';
import { ASKED } from '../../model/reason.js';
import type { Interests } from '../context/interests.js';
import type { Explanation } from '../reports.js';
import { metadataOf } from './entry-metadata.js';

/** An explanation of the whole cache weighs no more entries than this. */
const MAX_WEIGHED = 2000;
const MAX_RECORDS = 100;
/** Weighing a victim costs more than evicting it, so a flood of evictions is only sampled. */
const MS_PER_RECORD = 100;

const TEXTS: Readonly<Record<Departure, string>> = {
  evicted: 'evicted: room was needed and the policy ranked it lowest',
  expired: 'dropped: it had expired and its room was needed',
  declined: 'not kept: it was too large, already expired, or worth less than what it would push out',
  invalidated: 'dropped: its provider said that it had changed',
};

function whyKept({ answer, pinned, freshUntil }: Entry, now: number): string {
  if (pinned && isFileQuery(answer.query)) return 'kept: a coming activity needs it, or you chose to keep it';
  if (pinned) return 'kept: a coming activity needs it';
  if (freshUntil <= now) return 'kept, but expired: first to go when room is needed';
  return 'kept: there was room, or others weighed less';
}

/** Explains entries, and remembers why the latest ones left. */
export class Explainer {
  private readonly departures: Explanation[] = [];
  /** A leaky bucket: each record moves this on by `MS_PER_RECORD`, and none is made while it lies ahead. */
  private nextRecordAt = -Infinity;

  constructor(
    private readonly cache: SemanticCache,
    private readonly policy: Policy,
    private readonly interests: Interests,
  ) {}

  departed(entry: Entry, why: Departure, now: number): void {
    if (this.nextRecordAt > now) return;
    this.nextRecordAt = Math.max(this.nextRecordAt, now - MAX_RECORDS * MS_PER_RECORD) + MS_PER_RECORD;
    if (this.departures.push(this.describe(entry, now, why)) > MAX_RECORDS) this.departures.shift();
  }

  /** One query's entry and departures; with no query, the kept entries by weight and then the departures. */
  explain(query: Query | string | undefined, limit: number, now: number): Explanation[] {
    const { cache } = this;
    const key = typeof query === 'object' ? query.key : query;
    const kept: Entry[] = [];
    if (query === undefined) {
      for (const entry of cache.values()) if (kept.push(entry) >= MAX_WEIGHED) break;
    } else {
      const entry = typeof query === 'string' ? cache.withKey(query) : cache.peek(query, -Infinity);
      if (entry) kept.push(entry);
    }
    const weighed = kept.map((entry) => this.describe(entry, now));
    weighed.sort((a, b) => (b.weight?.value ?? 0) - (a.weight?.value ?? 0));
    const departed = this.departures.filter((record) => key === undefined || record.query === key).reverse();
    return [...weighed.slice(0, limit), ...departed.slice(0, limit)];
  }

  private describe(entry: Entry, now: number, state: Explanation['state'] = 'kept'): Explanation {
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
