import type { Query } from '../../model/query.js';
import { type Random, shuffled, weighted, zipf } from '../simulator/random.js';
import type { Period, ScriptedRequest } from '../simulator/workload.js';
import type { Role } from './load.js';
import type { Errand, Menu, Routine } from './routine.js';

/** One person's requests. Their favourites are drawn once and last for the whole scenario. */
export class Workload {
  private readonly tastes = new Map<Menu, () => Query>();

  constructor(
    private readonly role: Role,
    private readonly routine: Routine,
    /** What a request that ignores the profile draws from. */
    private readonly everything: Menu,
    private readonly random: Random,
  ) {}

  /** Requests that follow the routine fall evenly over the time spent on errands; the others, over the day. */
  during(day: Period): ScriptedRequest[] {
    const { role, random } = this;
    const errands = this.routine.during(day);
    const pick = weighted(errands.map(({ start, end }) => end - start));
    const stray: Errand = { ...day, menu: this.everything };
    return Array.from({ length: role.requests }, () => {
      const { start, end, menu } = (random() < role.routine && errands[pick(random)]) || stray;
      return { at: start + Math.floor(random() * (end - start)), query: this.choose(menu) };
    }).sort((a, b) => a.at - b.at);
  }

  /** Declared needs are the likeliest; the rest follow in an order of this person's own. */
  private choose(menu: Menu): Query {
    let taste = this.tastes.get(menu);
    if (!taste) {
      const ranked = [...menu.needs, ...shuffled(menu.others, this.random)];
      const rank = zipf(ranked.length, this.role.skew);
      taste = () => ranked[rank(this.random)] as Query;
      this.tastes.set(menu, taste);
    }
    return taste();
  }
}
