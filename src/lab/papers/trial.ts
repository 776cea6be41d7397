import { Agent } from '../../agent/agent.js';
import type { AgentEvents } from '../../agent/reports.js';
import type { Provider } from '../../model/provider.js';
import { SimulatedClock } from '../../util/simulated-clock.js';
import { loadedPolicy, loadPolicyModules } from '../simulator/policy-module.js';
import { countTurnaround, type Tally, type Turnarounds } from '../simulator/tally.js';
import { ModelledWorld } from '../simulator/world.js';
import type { PolicyConfig } from './schema.js';
import type { Step } from './steps.js';

/** The papers' downlink of 144 kbit/s; the latency stands for sending a query up at 19.2 kbit/s. */
const LINK = { latencyMs: 10, bytesPerSecond: 18_000 };

export interface Trial {
  readonly steps: Iterable<Step>;
  readonly provider: Provider;
  readonly config: PolicyConfig;
  readonly cacheBytes: number;
  readonly warmUp: number;
  readonly budget?: number;
  /** Hears of each query that is counted. */
  readonly onQuery?: (event: AgentEvents['query']) => void;
}

/** Takes a real agent through the steps, with the provider at the far end of a modelled link. */
export async function runTrial({
  steps,
  provider,
  config,
  cacheBytes,
  warmUp,
  budget,
  onQuery,
}: Trial): Promise<Tally> {
  await loadPolicyModules([config.policy]);
  const clock = new SimulatedClock();
  const world = new ModelledWorld(clock, { share: false });
  world.host({ name: 'server', link: LINK, provider });
  let failure: Error | undefined;
  const agent = new Agent({
    clock,
    network: world.join({ name: 'client', link: LINK }),
    cacheBytes,
    policy: loadedPolicy(config.policy, (error) => {
      failure ??= error;
    }),
    policySettings: config.settings,
    prefetch: config.prefetch,
    budget,
    share: false,
    explainsDepartures: false,
  });
  const turnarounds: Turnarounds = new Map();
  let asked = 0;
  agent.on('query', (event) => {
    if (++asked === warmUp) agent.resetStats();
    if (asked <= warmUp) return;
    countTurnaround(turnarounds, event.turnaroundMs);
    onQuery?.(event);
  });
  const follow = async (): Promise<void> => {
    for (const { elapsedMs, at, query } of steps) {
      await new Promise<void>((arrive) => clock.after(elapsedMs - clock.now(), arrive));
      agent.setLocation(at);
      if (query) await agent.query(query);
    }
  };
  await agent.start();
  await Promise.all([follow().finally(() => agent.stop()), clock.runUntil()]);
  if (failure) throw failure;
  return { stats: agent.stats, turnarounds };
}
