import { SECOND_MS } from '../../util/clock.js';
import { SimulatedClock } from '../../util/simulated-clock.js';
import { SimulatedUser, type Variant } from './simulated-user.js';
import type { Tally } from './tally.js';
import type { AgentConfig, Workload } from './workload.js';
import { ModelledWorld } from './world.js';

/** A run that reports its progress does so this many times. */
const PROGRESS_STEPS = 50;

/** Runs a workload with real agents in the modelled world. Returns a tally for each, in the workload's order. */
export async function simulate(
  workload: Workload,
  variant: Variant,
  onProgress?: (fraction: number) => void,
): Promise<Tally[]> {
  const { start, end } = workload;
  const clock = new SimulatedClock(start);
  const world = new ModelledWorld(clock, workload);
  for (const config of workload.providers) world.host({ ...config, hints: workload.hints });
  const users = await startUsers(
    workload,
    (config) => new SimulatedUser(config, workload, variant, clock, world.join(config)),
    clock,
  );
  const stops = [...(onProgress ? progressStops(workload) : []), end];
  for (const at of stops) {
    await clock.runUntil(at);
    onProgress?.(1 / stops.length);
  }
  // Requests that had to wait for earlier ones run past the end. Agents never stop setting timers, so the
  // clock is advanced in growing steps until every user is done.
  for (let spanMs = SECOND_MS; users.some((user) => !user?.done); spanMs *= 2) await clock.advance(spanMs);
  return users.map((user) => (user as SimulatedUser).finish());
}

/** Times that cut the requests into equal parts. A trace has busy weeks and quiet ones, so equal spans would mislead. */
function progressStops({ agents, end }: Workload): number[] {
  const times = Float64Array.from(agents.flatMap(({ requests }) => requests.map(({ at }) => at))).sort();
  return Array.from({ length: PROGRESS_STEPS - 1 }, (_, step) =>
    Math.min(end, times[Math.floor(((step + 1) * times.length) / PROGRESS_STEPS)] ?? end),
  );
}

/** The place of a user who joins later is empty until then, so that it costs nothing and has seen nothing. */
async function startUsers(
  { agents, start }: Workload,
  create: (config: AgentConfig) => SimulatedUser,
  clock: SimulatedClock,
): Promise<(SimulatedUser | undefined)[]> {
  const users = agents.map((config) => ((config.joinsAt ?? start) <= start ? create(config) : undefined));
  for (const [index, config] of agents.entries()) {
    if (users[index]) await users[index].start();
    else {
      clock.after((config.joinsAt ?? start) - start, () => {
        users[index] = create(config);
        void users[index].start();
      });
    }
  }
  return users;
}
