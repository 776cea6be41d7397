import { DateTime } from 'luxon';
import type { Profile } from '../../profile/model.js';
import { DEFAULT_SEED } from '../compare/options.js';
import { randomOutages, within } from '../simulator/outages.js';
import { randomFor } from '../simulator/random.js';
import type { AgentPart, Part, Period, Script, ScriptedRequest } from '../simulator/workload.js';
import type { Scenario } from './load.js';
import { Routine } from './routine.js';
import type { PeerFields } from './schema.js';
import { Workload } from './request-generator.js';

/** Draws the requests and outages of one run. Equal seeds give equal scripts. */
export function cast(scenario: Scenario, seed: string = DEFAULT_SEED): Script {
  const { start, end, share, rules, catalogue } = scenario;
  const first = DateTime.fromMillis(start, { zone: scenario.zone });
  const days = Array.from({ length: Math.ceil(scenario.days) }, (_, index) => ({
    start: first.plus({ days: index }).toMillis(),
    end: first.plus({ days: index + 1 }).toMillis(),
  }));
  const daily = new Map<PeerFields['outages'], Period[]>();
  const partOf = (name: string, { latency, bandwidth, offline, spell, outages }: PeerFields): Part => {
    const planned = daily.get(outages) ?? dailySpells(outages, first, days.length);
    daily.set(outages, planned);
    const chance = randomOutages(scenario, offline, spell, randomFor(seed, 'outages', name));
    return {
      name,
      link: { latencyMs: latency, bytesPerSecond: bandwidth },
      outages: within(scenario, [...planned, ...chance]),
    };
  };

  const routines = new Map<Profile, Routine>();
  const everything = { needs: [], others: catalogue.items };
  const agents = scenario.agents.map(({ name, role }): AgentPart => {
    const routine = routines.get(role.profile) ?? new Routine(role.profile, catalogue);
    routines.set(role.profile, routine);
    const workload = new Workload(role, routine, everything, randomFor(seed, 'requests', name));
    const requests = scenario.repeat ? repeated(workload, days) : days.flatMap((day) => workload.during(day));
    return { ...partOf(name, role), profile: role.profile, requests: requests.filter(({ at }) => at < end) };
  });
  const providers = scenario.providers.map((each) => ({
    ...partOf(each.name, each),
    provider: each.provider,
  }));
  return { start, end, share, rules, providers, agents };
}

function repeated(workload: Workload, days: readonly Period[]): ScriptedRequest[] {
  const first = days[0] as Period;
  const requests = workload.during(first);
  const all = days.flatMap(({ start }) =>
    requests.map(({ at, query }) => ({ at: at + start - first.start, query })),
  );
  // A day on which the clocks go forward is shorter than the first, and runs into the next.
  return all.sort((a, b) => a.at - b.at);
}

function dailySpells(outages: PeerFields['outages'], first: DateTime, days: number): Period[] {
  const at = (day: number, minutes: number): number =>
    first
      .startOf('day')
      .plus({ days: day + Math.floor(minutes / 1440) })
      .set({ hour: Math.floor(minutes / 60) % 24, minute: minutes % 60 })
      .toMillis();
  // From the day before the first, whose overnight outage may still be running.
  return outages.flatMap(({ from, to }) =>
    Array.from({ length: days + 2 }, (_, day) => ({
      start: at(day - 1, from),
      end: at(to > from ? day - 1 : day, to),
    })),
  );
}
