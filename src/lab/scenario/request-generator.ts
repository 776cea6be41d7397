import type { Query } from '../../model/query.js';
import { type Random, shuffled, weighted, zipf } from '../simulator/random.js';
import type { Period, TimedRequest } from '../simulator/workload.js';
import type { AgentType } from './load.js';
import type { ActivePeriod, DailyRoutine, QueryPool } from './routine.js';

/** One person's requests. Their favourites are drawn once and last for the whole scenario. */
export class RequestGenerator {
  private readonly rankings = new Map<QueryPool, () => Query>();

  constructor(
    private readonly type: AgentType,
    private readonly routine: DailyRoutine,
    /** What a request that ignores the profile draws from. */
    private readonly everything: QueryPool,
    private readonly random: Random,
  ) {}

  /** Requests that follow the routine fall evenly over the active periods; the others, over the day. */
  during(day: Period): TimedRequest[] {
    const { type, random } = this;
    const periods = this.routine.during(day);
    const pick = weighted(periods.map(({ start, end }) => end - start));
    const allDay: ActivePeriod = { ...day, pool: this.everything };
    return Array.from({ length: type.requests }, () => {
      const { start, end, pool } = (random() < type.routine && periods[pick(random)]) || allDay;
      return { at: start + Math.floor(random() * (end - start)), query: this.choose(pool) };
    }).sort((a, b) => a.at - b.at);
  }

  /** Declared needs are the likeliest; the rest follow in an order of this person's own. */
  private choose(pool: QueryPool): Query {
    let draw = this.rankings.get(pool);
    if (!draw) {
      const ranked = [...pool.needs, ...shuffled(pool.others, this.random)];
      const rank = zipf(ranked.length, this.type.skew);
      draw = () => ranked[rank(this.random)] as Query;
      this.rankings.set(pool, draw);
    }
    return draw();
  }
}
