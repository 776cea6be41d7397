import type { Query } from '../../model/query.js';
import type { StoredHistoryRecord } from '../../store/store.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { DAY_MS } from '../../util/clock.js';
import type { History } from '../history/history.js';

const HALF_LIFE_MS = 14 * DAY_MS;
const MAX_QUERIES = 2048;
const MAX_ACTIVITIES = 1024;
const MAX_PER_ACTIVITY = 64;
/** An activity counts as a query's own if it has at least this share of the query's strongest affinity. */
const OWN_SHARE = 1 / 3;

/** How often one query was made in one activity, fading with age. */
export interface Affinity {
  readonly query: Query;
  count: number;
  at: number;
}

export function strengthOf({ count, at }: Pick<Affinity, 'count' | 'at'>, now: number): number {
  return count * 0.5 ** (Math.max(0, now - at) / HALF_LIFE_MS);
}

/** Counts how often each explicit query was made in each activity. */
export class ActivityAffinity {
  private readonly byQuery = new BoundedMap<string, Map<string, Affinity>>(MAX_QUERIES);
  private readonly byActivity = new BoundedMap<string, BoundedMap<string, Affinity>>(MAX_ACTIVITIES);
  private readonly totals = new BoundedMap<string, Pick<Affinity, 'count' | 'at'>>(MAX_ACTIVITIES);
  private read = 0;

  constructor(
    private readonly history: History,
    private readonly changed: (key: string) => void,
  ) {}

  catchUp(): void {
    if (this.read === this.history.count) return;
    for (const record of this.history.since(this.read, MAX_QUERIES / 2)) this.add(record, 1);
    this.read = this.history.count;
  }

  /** Takes back the last record, which is about to be amended. */
  unreadLast(): void {
    if (this.read < this.history.count || this.read === 0) return;
    for (const record of this.history.since(--this.read)) this.add(record, -1);
  }

  activitiesOf(key: string): string[] {
    this.catchUp();
    const affinities = [...(this.byQuery.get(key) ?? [])];
    const latest = Math.max(...affinities.map(([, affinity]) => affinity.at));
    const strongest = Math.max(...affinities.map(([, affinity]) => strengthOf(affinity, latest)));
    return affinities
      .filter(([, affinity]) => strengthOf(affinity, latest) >= strongest * OWN_SHARE)
      .map(([name]) => name);
  }

  of(activity: string): Iterable<Affinity> {
    this.catchUp();
    return this.byActivity.get(activity)?.values() ?? [];
  }

  countOf(key: string, activity: string, now: number): number {
    this.catchUp();
    const affinity = this.byQuery.get(key)?.get(activity);
    return affinity ? strengthOf(affinity, now) : 0;
  }

  totalOf(activity: string, now: number): number {
    this.catchUp();
    const total = this.totals.get(activity);
    return total ? strengthOf(total, now) : 0;
  }

  private add({ query, at, activities }: StoredHistoryRecord, amount: number): void {
    if (activities.length === 0) return;
    const ofQuery = this.byQuery.get(query.key) ?? new Map<string, Affinity>();
    this.byQuery.set(query.key, ofQuery);
    const [onlyActivity] = ofQuery.size === 1 ? ofQuery.keys() : [];
    for (const name of activities) {
      const affinity = ofQuery.get(name) ?? { query, count: 0, at };
      const ofActivity = this.byActivity.get(name) ?? new BoundedMap<string, Affinity>(MAX_PER_ACTIVITY);
      this.byActivity.set(name, ofActivity.set(query.key, affinity));
      ofQuery.set(name, affinity);
      affinity.count = strengthOf(affinity, at) + amount;
      affinity.at = at;
      const total = this.totals.get(name);
      this.totals.set(name, { count: (total ? strengthOf(total, at) : 0) + amount, at });
      if (affinity.count > 1e-6) continue;
      ofQuery.delete(name);
      ofActivity.delete(query.key);
    }
    // A query's one activity stays its own, however strong the affinity grows.
    if (onlyActivity === undefined || ofQuery.size !== 1 || !ofQuery.has(onlyActivity))
      this.changed(query.key);
  }
}
