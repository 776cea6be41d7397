import { DateTime } from 'luxon';
import type { Reason } from '../../model/reason.js';
import type { Profile } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import { type Cancel, DAY_MS, SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { AgentDay, Detail, Overview, Playback, QueryOutcome, Score } from './snapshot.js';
import type { LiveSource, ObservedAgent } from './source.js';

const MAX_OUTCOMES = 60;
const MAX_MARKS = 400;
const MAX_TREND_POINTS = 240;
const MAX_ENTRIES = 60;
const FETCH_KINDS: Partial<Record<Reason['kind'], QueryOutcome['kind']>> = {
  asked: 'miss',
  standing: 'push',
};

/** Listens to a source's agents and keeps, in bounded memory, what the page and the terminal show. */
export class Observer {
  readonly events = new Emitter<{ outcome: QueryOutcome }>();
  private readonly cancels: Cancel[];
  private readonly outcomes: QueryOutcome[] = [];
  private readonly marks = new Map<string, QueryOutcome[]>();
  private readonly slots = new WeakMap<Profile, { start: number; slots: AgentDay['slots'] }>();
  private trend: Overview['trend'][number][] = [];
  private trendStepMs = SECOND_MS;
  private trendDueAt = -Infinity;
  private serial = 0;

  constructor(readonly source: LiveSource) {
    this.cancels = source.agents.flatMap(({ id, agent }) => {
      this.marks.set(id, []);
      return [
        agent.on('query', ({ query, hit, result }) => {
          if (hit || !result) this.record(hit ? 'hit' : 'failed', id, null, query.key);
        }),
        agent.on('open', ({ query, hit }) => this.record(hit ? 'hit' : 'miss', id, null, query.key)),
        agent.on('miss', ({ query }) => this.record('failed', id, null, query.key)),
        agent.on('fetch', ({ query, fetched, reason }) =>
          this.record(FETCH_KINDS[reason.kind] ?? 'prefetch', id, fetched.from, query.key),
        ),
      ];
    });
  }

  close(): void {
    for (const cancel of this.cancels) cancel();
  }

  record(kind: QueryOutcome['kind'], asker: string, deliveredBy: string | null, query: string): void {
    const outcome = { serial: ++this.serial, at: this.source.clock.now(), kind, asker, deliveredBy, query };
    if (this.outcomes.push(outcome) > MAX_OUTCOMES) this.outcomes.shift();
    const marks = this.marks.get(asker);
    if (marks && marks.push(outcome) > MAX_MARKS) marks.shift();
    if (outcome.at >= this.trendDueAt) this.sample(outcome.at);
    this.events.emit('outcome', outcome);
  }

  overview(): Overview {
    const { source } = this;
    const [now, zone, playback, peers] = [
      source.clock.now(),
      source.zone(),
      source.playback(),
      source.peers(),
    ];
    const today = dayAround(now, zone, playback);
    const places = new Map(peers.map(({ id }, index) => [id, index]));
    const links = new Map<string, [number, number]>();
    for (const ids of source.links()) {
      const [a, b] = ids.map((id) => places.get(id)).sort();
      if (a !== undefined && b !== undefined) links.set(`${a} ${b}`, [a, b]);
    }
    const scores = this.totals();
    return {
      title: source.title,
      method: source.method,
      now,
      zone,
      today,
      playback,
      peers,
      links: [...links.values()],
      days: source.agents.map((observed) => this.dayOf(observed, today, now)),
      outcomes: [...this.outcomes],
      scores,
      trend: [...this.trend, ...trendPoint(now, scores)],
    };
  }

  async detail(id: string | null): Promise<Detail | null> {
    const observed =
      id === null ? this.source.agents[0] : this.source.agents.find((other) => other.id === id);
    if (!observed) return null;
    const { agent } = observed;
    const [status, plan] = [await agent.status(), await agent.plan()];
    return { status, plan, entries: await agent.explain(undefined, MAX_ENTRIES), scores: observed.scores() };
  }

  private totals(): Score[] {
    const totals: Score[] = [];
    for (const observed of this.source.agents) {
      observed.scores().forEach(({ label, requests, hits }, index) => {
        const sum = totals[index];
        totals[index] = { label, requests: requests + (sum?.requests ?? 0), hits: hits + (sum?.hits ?? 0) };
      });
    }
    return totals;
  }

  /** When the trend is full it drops every other point and samples half as often. */
  private sample(now: number): void {
    this.trend.push(...trendPoint(now, this.totals()));
    if (this.trend.length > MAX_TREND_POINTS) {
      this.trend = this.trend.filter((_, index) => index % 2 === 0);
      this.trendStepMs = (2 * (now - (this.trend[0]?.at ?? now))) / MAX_TREND_POINTS;
    }
    this.trendDueAt = now + this.trendStepMs;
  }

  private dayOf({ id, agent }: ObservedAgent, today: Overview['today'], now: number): AgentDay {
    const slots = this.slotsOf(agent.profile, today);
    const { requests, hits, prefetches } = agent.stats;
    return {
      id,
      doing: [
        ...new Set(slots.filter(({ start, end }) => start <= now && now < end).map(({ label }) => label)),
      ],
      slots,
      marks: (this.marks.get(id) ?? [])
        .filter(({ at }) => at >= today.start)
        .map(({ at, kind }) => ({ at, kind })),
      requests,
      hits,
      prefetches,
    };
  }

  private slotsOf(profile: Profile, today: Overview['today']): AgentDay['slots'] {
    const known = this.slots.get(profile);
    if (known?.start === today.start) return known.slots;
    const slots = new Schedule(profile).between(today.start, today.end).map(({ start, end, activities }) => ({
      start,
      end,
      label: activities.join(', '),
      colour: profile.activities.findIndex(({ name }) => name === activities[0]),
    }));
    this.slots.set(profile, { start: today.start, slots });
    return slots;
  }
}

/** The local day; in a run, the 24 hours that began at the run's time of day, or as much of them as it plays. */
function dayAround(now: number, zone: string, playback: Playback | null): Overview['today'] {
  if (playback) {
    const start =
      playback.start + Math.floor((Math.min(now, playback.end - 1) - playback.start) / DAY_MS) * DAY_MS;
    return { start, end: Math.min(start + DAY_MS, playback.end) };
  }
  const midnight = DateTime.fromMillis(now, { zone }).startOf('day');
  return { start: midnight.toMillis(), end: midnight.plus({ days: 1 }).toMillis() };
}

function trendPoint(at: number, scores: readonly Score[]): Overview['trend'] {
  if (scores.some(({ requests }) => requests === 0)) return [];
  return [{ at, ratios: scores.map(({ hits, requests }) => Number((hits / requests).toFixed(4))) }];
}
