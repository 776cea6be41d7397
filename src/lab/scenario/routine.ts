import { activityNamed, queryOf } from '../../agent/context/needs.js';
import type { Query } from '../../model/query.js';
import type { Occurrence, Profile } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import type { Period } from '../simulator/workload.js';
import type { Catalogue } from './catalogue.js';

/** What one activity makes its owner ask for. */
export interface QueryPool {
  readonly needs: readonly Query[];
  /** Everything else under its topics. */
  readonly others: readonly Query[];
}

/** A stretch of one activity in which there is something to ask for. */
export interface ActivePeriod extends Period {
  readonly pool: QueryPool;
}

/** When the owner of a profile makes requests, and for what. Agents with one profile share them. */
export class DailyRoutine {
  private readonly schedule: Schedule;
  private readonly pools = new Map<string, QueryPool>();
  private readonly days = new Map<number, readonly ActivePeriod[]>();

  constructor(
    private readonly profile: Profile,
    private readonly catalogue: Catalogue,
  ) {
    this.schedule = new Schedule(profile);
  }

  during(day: Period): readonly ActivePeriod[] {
    const periods =
      this.days.get(day.start) ??
      this.schedule.between(day.start, day.end).flatMap((slot) => {
        const start = Math.max(slot.start, day.start);
        const end = Math.min(slot.end, day.end);
        const pools = end > start ? slot.activities.map((name) => this.poolOf(name, slot)) : [];
        return pools
          .filter(({ needs, others }) => needs.length + others.length > 0)
          .map((pool) => ({ start, end, pool }));
      });
    this.days.set(day.start, periods);
    return periods;
  }

  private poolOf(name: string, { place }: Occurrence): QueryPool {
    const id = JSON.stringify([name, place?.at]);
    const known = this.pools.get(id);
    if (known) return known;
    const activity = activityNamed(this.profile, name);
    const needs = (activity?.needs ?? [])
      .flatMap((need) => queryOf(need, place?.at) ?? [])
      .filter((query) => this.catalogue.offers(query));
    const topical = new Set(
      [name.toLowerCase(), ...(activity?.topics ?? [])].flatMap((topic) => this.catalogue.about(topic)),
    );
    const pool = { needs, others: [...topical].filter(({ key }) => !needs.some((need) => need.key === key)) };
    this.pools.set(id, pool);
    return pool;
  }
}
