import type { Query } from '../../model/query.js';
import { zoneNamed } from '../../profile/zone.js';
import type { StoredHistoryRecord } from '../../store/store.js';
import { DAY_MS, HOUR_MS } from '../../util/clock.js';
import { folderOf } from './folder.js';
import type { History } from './history.js';
import { type Affinity, strengthOf, Usage } from './usage.js';

/** A night out belongs to the day on which it began. */
const DAY_BEGINS_MS = 4 * HOUR_MS;
/** An activity counts as a query's own if it has at least this share of the query's strongest affinity. */
const OWN_SHARE = 1 / 3;

/** The usage of explicit queries, with activities as the occasions. It reads the history only when it is asked. */
export class QueryUsage extends Usage<Query> {
  private read = 0;

  /** `changed` hears of a query whose own activities may have changed. */
  constructor(
    private readonly history: History,
    private readonly zone: () => string,
    private readonly changed: (key: string) => void,
  ) {
    super(folderOf);
  }

  catchUp(): void {
    if (this.read === this.history.count) return;
    const zone = zoneNamed(this.zone());
    for (const record of this.history.since(this.read)) {
      const { query, at } = record;
      this.add(query.key, query, at, Math.floor((zone.wallOf(at) - DAY_BEGINS_MS) / DAY_MS));
      this.addActivities(record, 1);
    }
    this.read = this.history.count;
  }

  /** Takes back the last record's activities, which are about to be amended. */
  unreadLast(): void {
    if (this.read < this.history.count || this.read === 0) return;
    for (const record of this.history.since(--this.read)) this.addActivities(record, -1);
  }

  activitiesOf(key: string): string[] {
    this.catchUp();
    const affinities = [...(this.uses.get(key)?.affinities ?? [])];
    const latest = Math.max(...affinities.map(([, affinity]) => affinity.at));
    const strongest = Math.max(...affinities.map(([, affinity]) => strengthOf(affinity, latest)));
    return affinities
      .filter(([, affinity]) => strengthOf(affinity, latest) >= strongest * OWN_SHARE)
      .map(([name]) => name);
  }

  countOf(key: string, activity: string, now: number): number {
    this.catchUp();
    const affinity = this.uses.get(key)?.affinities?.get(activity);
    return affinity ? strengthOf(affinity, now) : 0;
  }

  override usedOn(activity: string): Iterable<Affinity<Query>> {
    this.catchUp();
    return super.usedOn(activity);
  }

  override totalOf(activity: string, now: number): number {
    this.catchUp();
    return super.totalOf(activity, now);
  }

  private addActivities({ query: { key }, at, activities }: StoredHistoryRecord, amount: number): void {
    if (activities.length === 0) return;
    const before = this.onlyActivityOf(key);
    for (const name of activities) this.associate(key, name, at, amount);
    // A query's one activity stays its own, however strong the affinity grows.
    if (before === undefined || before !== this.onlyActivityOf(key)) this.changed(key);
  }

  private onlyActivityOf(key: string): string | undefined {
    const affinities = this.uses.get(key)?.affinities;
    return affinities?.size === 1 ? affinities.keys().next().value : undefined;
  }
}
