// What Today shows. It imports nothing that needs Node, so an agent in a browser can use it too.
import type { Agent } from '../../agent/agent.js';
import type { PackedNeed, PackReport } from '../../agent/pack/types.js';
import { Schedule } from '../../profile/schedule.js';

/** One activity in one slot. */
export interface AgendaItem {
  readonly activity: string;
  readonly start: number;
  readonly end: number;
  readonly place: string | undefined;
  readonly private: boolean;
  /** The activity's position in the profile, which gives it the same colour on every page. */
  readonly colour: number;
  readonly needs: readonly PackedNeed[];
}

/** Plain JSON data. */
export interface Agenda extends Omit<PackReport, 'needs'> {
  readonly zone: string;
  readonly peersInReach: number;
  /** Soonest first. */
  readonly items: readonly AgendaItem[];
  /** The first slot after `until`. */
  readonly next: { readonly activity: string; readonly start: number } | undefined;
}

/** Fetches nothing, and is cheap enough to poll. `forMs` is the agent's horizon if left out. */
export async function agendaOf(agent: Agent, peersInReach: number, forMs?: number): Promise<Agenda> {
  const { needs, ...report } = await agent.pack({ check: true, verify: false, forMs });
  const { profile } = agent;
  const schedule = new Schedule(profile);
  const items = new Map<string, AgendaItem & { needs: PackedNeed[] }>();
  const itemOf = (activity: string, start: number, end: number, place?: string) => {
    const key = `${start} ${end} ${activity}`;
    const colour = profile.activities.findIndex(({ name }) => name === activity);
    const isPrivate = profile.activities[colour]?.private ?? false;
    const item = items.get(key) ?? { activity, start, end, place, private: isPrivate, colour, needs: [] };
    items.set(key, item);
    return item;
  };
  for (const { activities, start, end, place } of schedule.between(report.from, report.until)) {
    for (const activity of activities) itemOf(activity, start, end, place?.name);
  }
  for (const need of needs) itemOf(need.activity, need.start, need.end).needs.push(need);
  const [next] = schedule.series
    .flatMap((series) => series.startingFrom(report.until) ?? [])
    .sort((a, b) => a.start - b.start);
  return {
    ...report,
    zone: profile.zone,
    peersInReach,
    items: [...items.values()].sort((a, b) => a.start - b.start),
    next: next && { activity: next.activities.join(', '), start: next.start },
  };
}
