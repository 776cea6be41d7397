import { SimulatedClock } from '../../util/simulated-clock.js';
import { Player, type Variant } from './simulated-user.js';
import type { Script } from './workload.js';
import type { Tally } from './tally.js';
import { ModelledWorld } from './world.js';

const STEPS = 50;

/** Plays a script with real agents in the modelled world. Returns a tally for each, in the script's order. */
export async function simulate(
  script: Script,
  variant: Variant,
  onShareDone?: (share: number) => void,
): Promise<Tally[]> {
  const { start, end } = script;
  const clock = new SimulatedClock(start);
  const world = new ModelledWorld(clock, script);
  for (const part of script.providers) world.host(part);
  const players = script.agents.map((part) => new Player(part, script, variant, clock, world.join(part)));
  for (const player of players) await player.start();
  const steps = onShareDone ? STEPS : 1;
  for (let step = 1; step <= steps; step++) {
    await clock.runUntil(start + ((end - start) * step) / steps);
    onShareDone?.(1 / steps);
  }
  // Requests that had to wait for earlier ones run past the end. Agents set timers for ever, so stop by count.
  for (let spanMs = 1000; players.some((player) => !player.done); spanMs *= 2) await clock.advance(spanMs);
  return players.map((player) => player.finish());
}
