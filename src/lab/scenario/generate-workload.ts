import { DateTime } from 'luxon';
import type { Profile } from '../../profile/model.js';
import { DEFAULT_SEED } from '../compare/options.js';
import { periodsDuring } from '../simulator/daily-hours.js';
import { mergePeriods, randomOutages } from '../simulator/outages.js';
import { randomFor } from '../simulator/random.js';
import type { AgentConfig, PeerConfig, Period, TimedRequest, Workload } from '../simulator/workload.js';
import type { Scenario } from './load.js';
import { RequestGenerator } from './request-generator.js';
import { DailyRoutine } from './routine.js';
import type { PeerFields } from './schema.js';

/** Draws the requests and outages of one run. Equal seeds give equal workloads. */
export function generateWorkload(scenario: Scenario, seed: string = DEFAULT_SEED): Workload {
  const { start, end, share, rules, catalogue } = scenario;
  const first = DateTime.fromMillis(start, { zone: scenario.zone });
  const days = Array.from({ length: Math.ceil(scenario.days) }, (_, index) => ({
    start: first.plus({ days: index }).toMillis(),
    end: first.plus({ days: index + 1 }).toMillis(),
  }));
  const daily = new Map<PeerFields['outages'], Period[]>();
  const configOf = (
    name: string,
    { latency, bandwidth, offline, spell, outages }: PeerFields,
  ): PeerConfig => {
    const planned = daily.get(outages) ?? periodsDuring(outages, scenario, scenario.zone);
    daily.set(outages, planned);
    const chance = randomOutages(scenario, offline, spell, randomFor(seed, 'outages', name));
    return {
      name,
      link: { latencyMs: latency, bytesPerSecond: bandwidth },
      outages: mergePeriods(scenario, [...planned, ...chance]),
    };
  };

  const routines = new Map<Profile, DailyRoutine>();
  const everything = { needs: [], others: catalogue.items };
  const agents = scenario.agents.map(({ name, type }): AgentConfig => {
    const routine = routines.get(type.profile) ?? new DailyRoutine(type.profile, catalogue);
    routines.set(type.profile, routine);
    const workload = new RequestGenerator(type, routine, everything, randomFor(seed, 'requests', name));
    const requests = scenario.repeat ? repeated(workload, days) : days.flatMap((day) => workload.during(day));
    return {
      ...configOf(name, type),
      profile: type.profile,
      requests: requests.filter(({ at }) => at < end),
    };
  });
  const providers = scenario.providers.map((each) => ({
    ...configOf(each.name, each),
    provider: each.provider,
  }));
  return { start, end, share, rules, providers, agents };
}

/** Draws the first day, and repeats it on every other. */
function repeated(workload: RequestGenerator, days: readonly Period[]): TimedRequest[] {
  const first = days[0] as Period;
  const requests = workload.during(first);
  const all = days.flatMap(({ start }) =>
    requests.map(({ at, query }) => ({ at: at + start - first.start, query })),
  );
  // A day on which the clocks go forward is shorter than the first, and runs into the next.
  return all.sort((a, b) => a.at - b.at);
}
