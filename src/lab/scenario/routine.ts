import { activityNamed, queryOf } from '../../agent/context/needs.js';
import type { Query } from '../../model/query.js';
import type { Occurrence, Profile } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import type { Period } from '../simulator/workload.js';
import type { Catalogue } from './catalogue.js';

/** What one activity makes its owner ask for. */
export interface Menu {
  readonly needs: readonly Query[];
  /** Everything else under its topics. */
  readonly others: readonly Query[];
}

/** A stretch of one activity in which there is something to ask for. */
export interface Errand extends Period {
  readonly menu: Menu;
}

/** The errands that a profile gives its owner. Agents with one profile share them. */
export class Routine {
  private readonly schedule: Schedule;
  private readonly menus = new Map<string, Menu>();
  private readonly days = new Map<number, readonly Errand[]>();

  constructor(
    private readonly profile: Profile,
    private readonly catalogue: Catalogue,
  ) {
    this.schedule = new Schedule(profile);
  }

  during(day: Period): readonly Errand[] {
    const errands =
      this.days.get(day.start) ??
      this.schedule.between(day.start, day.end).flatMap((slot) => {
        const [start, end] = [Math.max(slot.start, day.start), Math.min(slot.end, day.end)];
        const menus = end > start ? slot.activities.map((name) => this.menuOf(name, slot)) : [];
        return menus
          .filter(({ needs, others }) => needs.length + others.length > 0)
          .map((menu) => ({ start, end, menu }));
      });
    this.days.set(day.start, errands);
    return errands;
  }

  private menuOf(name: string, { place }: Occurrence): Menu {
    const id = JSON.stringify([name, place?.at]);
    const known = this.menus.get(id);
    if (known) return known;
    const activity = activityNamed(this.profile, name);
    const needs = (activity?.needs ?? [])
      .flatMap((need) => queryOf(need, place?.at) ?? [])
      .filter((query) => this.catalogue.offers(query));
    const topical = new Set(
      [name.toLowerCase(), ...(activity?.topics ?? [])].flatMap((topic) => this.catalogue.about(topic)),
    );
    const menu = { needs, others: [...topical].filter(({ key }) => !needs.some((need) => need.key === key)) };
    this.menus.set(id, menu);
    return menu;
  }
}
