import { Agent } from '../../src/agent/agent.js';
import type { AgentOptions } from '../../src/agent/options.js';
import { type Random, randomFor, shuffled } from '../../src/lab/simulator/random.js';
import { ModelledWorld } from '../../src/lab/simulator/world.js';
import { KiB } from '../../src/model/limits.js';
import { literal, type Quad } from '../../src/model/terms.js';
import { emptyProfile, type Profile } from '../../src/profile/model.js';
import { EVERY_DAY } from '../../src/profile/week.js';
import { RdfProvider } from '../../src/provider/rdf-provider.js';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';

/** A Monday. */
const START = Date.UTC(2026, 0, 5);
const THINGS = Array.from({ length: 200 }, (_, index) => `urn:thing:${String(index).padStart(3, '0')}`);
const ACTIVITIES = 5;
const NEEDS = 3;
const CHANCE_OF_ASKING = 0.8;
const WHIMS_PER_DAY = 2;
const TTL_MS = 3 * HOUR_MS;
const LINK = { latencyMs: 50, bytesPerSecond: 1024 * KiB };

/** Each activity takes one hour of every day. */
type Routine = readonly { readonly hour: number; readonly things: readonly string[] }[];

export interface RoutineChange {
  readonly seed: string;
  readonly daysBefore: number;
  readonly daysAfter: number;
  readonly agent: Pick<AgentOptions, 'policy' | 'prefetch' | 'learn'>;
}

export interface DayTally {
  readonly requests: number;
  readonly hits: number;
  readonly prefetches: number;
}

/**
 * Runs an agent for a person whose written profile is right until the day when every activity moves to another
 * hour and swaps one of its needs. The person depends on the seed alone, so every agent gets the same requests.
 */
export async function liveThroughChange({
  seed,
  daysBefore,
  daysAfter,
  agent: options,
}: RoutineChange): Promise<DayTally[]> {
  const random = randomFor(seed, 'routine change');
  const [before, after] = routines(random);
  const clock = new SimulatedClock(START);
  const world = new ModelledWorld(clock);
  const quads = THINGS.map((thing): Quad => [thing, 'urn:thing:text', literal('x'.repeat(KiB - 29))]);
  world.host({ name: 'provider', link: LINK, provider: new RdfProvider(quads, { ttlMs: TTL_MS }) });
  const network = world.join({ name: 'owner', link: LINK });
  // The budget is wide, so that what is measured is what the agent knows, not what it may spend.
  const agent = new Agent({
    clock,
    network,
    cacheBytes: 8 * KiB,
    budget: 4,
    allowanceBytesPerDay: 16 * KiB,
    profile: profileOf(before),
    ...options,
  });
  await agent.start();

  const days: DayTally[] = [];
  let sofar = { ...agent.stats };
  for (let day = 0; day < daysBefore + daysAfter; day++) {
    const queries: Promise<unknown>[] = [];
    for (const [hour, subject] of requestsOf(day < daysBefore ? before : after, random)) {
      clock.after(hour * HOUR_MS, () => queries.push(agent.query({ subject })));
    }
    await clock.advance(DAY_MS);
    await Promise.all(queries);
    const { requests, hits, prefetches } = agent.stats;
    days.push({
      requests: requests - sofar.requests,
      hits: hits - sofar.hits,
      prefetches: prefetches - sofar.prefetches,
    });
    sofar = { ...agent.stats };
  }
  await agent.stop();
  return days;
}

function routines(random: Random): [before: Routine, after: Routine] {
  const hours = shuffled(
    Array.from({ length: 16 }, (_, index) => 6 + index),
    random,
  );
  const things = shuffled(THINGS, random);
  const before = Array.from({ length: ACTIVITIES }, () => ({
    hour: hours.pop() as number,
    things: things.splice(0, NEEDS),
  }));
  const after = before.map((old) => ({
    hour: hours.pop() as number,
    things: [...old.things.slice(1), ...things.splice(0, 1)],
  }));
  return [before, after];
}

function requestsOf(routine: Routine, random: Random): [hour: number, thing: string][] {
  const usual = routine.flatMap(({ hour, things }) =>
    things
      .filter(() => random() < CHANCE_OF_ASKING)
      .map((thing): [number, string] => [hour + random(), thing]),
  );
  const whim = (): [number, string] => [
    6 + 16 * random(),
    THINGS[Math.floor(random() * THINGS.length)] as string,
  ];
  return [...usual, ...Array.from({ length: WHIMS_PER_DAY }, whim)];
}

function profileOf(routine: Routine): Profile {
  const second = (hour: number): number => (hour * HOUR_MS) / SECOND_MS;
  return {
    ...emptyProfile('UTC'),
    activities: routine.map(({ things }, index) => ({
      name: `activity ${index}`,
      private: false,
      topics: [],
      needs: things.map((thing) => ({ query: { subject: `<${thing}>` }, standing: false })),
    })),
    slots: routine.map(({ hour }, index) => ({
      kind: 'weekly',
      activities: [`activity ${index}`],
      weekdays: EVERY_DAY,
      startSecond: second(hour),
      endSecond: second(hour + 1),
    })),
  };
}
