import { OUTAGE_BINS, OUTAGE_STEP_MS, outageBinOf } from '../../cache/policy.js';
import type { Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, DAY_MS } from '../../util/clock.js';

const MAX_PROVIDERS = 32;
/** How far one whole half hour moves its estimate: a pattern shows after two days and fades in a few. */
const DAILY_RATE = 0.4;

interface OriginRecord {
  /** A query that it answered, by which its reach is judged. */
  query: Query;
  reachable: boolean;
  since: number;
  /** For each half hour of the day; absent until its first outage. */
  chances: Float32Array | undefined;
}

/** Learns at which times of day each origin tends to be out of reach. */
export class OutageTracker {
  private readonly providers = new BoundedMap<string, OriginRecord>(MAX_PROVIDERS);

  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
  ) {}

  heardFrom(provider: string, query: Query): void {
    const known = this.providers.get(provider);
    if (known) known.query = query;
    else
      this.providers.set(provider, { query, reachable: true, since: this.clock.now(), chances: undefined });
  }

  reachChanged(): void {
    const now = this.clock.now();
    for (const record of this.providers.values()) {
      catchUp(record, now);
      record.reachable = this.network.canReach(record.query);
    }
  }

  chances(provider: string): Float32Array | undefined {
    const record = this.providers.get(provider);
    if (!record?.chances) return undefined;
    const now = this.clock.now();
    if (now - record.since > OUTAGE_STEP_MS) catchUp(record, now);
    return record.chances;
  }
}

function catchUp(record: OriginRecord, now: number): void {
  if (!record.reachable) record.chances ??= new Float32Array(OUTAGE_BINS);
  const { chances } = record;
  for (let at = Math.max(record.since, now - 14 * DAY_MS); chances && at < now; ) {
    const end = Math.min(now, (Math.floor(at / OUTAGE_STEP_MS) + 1) * OUTAGE_STEP_MS);
    const bin = outageBinOf(at);
    const rate = (DAILY_RATE * (end - at)) / OUTAGE_STEP_MS;
    chances[bin] = (chances[bin] as number) * (1 - rate) + (record.reachable ? 0 : rate);
    at = end;
  }
  record.since = now;
}
