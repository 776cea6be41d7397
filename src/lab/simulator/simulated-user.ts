import { Agent } from '../../agent/agent.js';
import type { AgentOptions } from '../../agent/options.js';
import { Belady } from '../../cache/policies/belady.js';
import { isBaseline } from '../../cache/policies/registry.js';
import { NoProviderError } from '../../model/errors.js';
import type { Network } from '../../model/network.js';
import type { Clock } from '../../util/clock.js';
import { loadedPolicy } from './policy-module.js';
import { countTurnaround, type Tally, type Turnarounds } from './tally.js';
import type { AgentConfig, TimedRequest, Workload } from './workload.js';

/** The clairvoyant policy. It needs a workload to read the future from, so it is not in the registry. */
export const BELADY = 'belady';

/** How the agents of one run are set up. Plain data, so that it can go to another thread. */
export interface Variant
  extends Pick<
    AgentOptions,
    | 'cacheBytes'
    | 'policySettings'
    | 'budget'
    | 'allowanceBytesPerDay'
    | 'horizonMs'
    | 'learn'
    | 'explainsDepartures'
  > {
  readonly policy: string;
  readonly prefetch: NonNullable<AgentOptions['prefetch']>;
}

/** Learning a profile is slow, so it is skipped for a variant that would never read it. */
function readsProfile({ policy, prefetch }: Variant): boolean {
  return prefetch !== false || !(policy === BELADY || isBaseline(policy));
}

/** The owner of one agent: makes the workload's requests, each at its time or once the one before has ended. */
export class SimulatedUser {
  done = false;
  private ended = false;
  private running: Agent | undefined;
  private readonly turnarounds: Turnarounds = new Map();
  private tally: Tally | undefined;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly config: AgentConfig,
    { rules, share, end, hints = false }: Workload,
    private readonly variant: Variant,
    private readonly clock: Clock,
    network: Network,
  ) {
    const policy =
      variant.policy === BELADY
        ? () => new Belady(config.requests)
        : loadedPolicy(variant.policy, (error) => this.fail(error));
    const options = { ...variant, policy, clock, network, rules, share, hints, profile: config.profile };
    this.running = new Agent(options);
    this.agent.on('problem', (error) => this.fail(error));
    clock.after(end - clock.now(), () => {
      this.ended = true;
      if (this.done) this.leave();
    });
  }

  get agent(): Agent {
    if (this.running) return this.running;
    throw new Error('this user has left the simulation');
  }

  async start(): Promise<void> {
    await this.agent.start().catch((error: unknown) => this.fail(error));
    this.schedule(0);
  }

  /** Throws if the agent met anything but a lack of providers: such a run's figures would mean nothing. */
  finish(): Tally {
    if (this.failure) throw this.failure.error;
    return this.leave();
  }

  private schedule(index: number): void {
    const request = this.config.requests[index];
    if (request) {
      this.clock.after(request.at - this.clock.now(), () => {
        this.make(request, index).catch((error: unknown) => this.fail(error));
      });
      return;
    }
    this.done = true;
    if (this.config.leaves || this.ended) this.leave();
  }

  private async make({ query, location, activity }: TimedRequest, index: number): Promise<void> {
    const { agent, clock } = this;
    const askedAt = clock.now();
    try {
      await agent.query(query);
      countTurnaround(this.turnarounds, clock.now() - askedAt);
    } catch (error) {
      if (!(error instanceof NoProviderError)) throw error;
    }
    if (location) agent.setLocation(location);
    if (activity !== undefined) agent.labelLastQuery(activity);
    const { warmUp } = this.config;
    if (index + 1 === warmUp?.requests) {
      agent.resetStats();
      this.turnarounds.clear();
      if (warmUp.profile && readsProfile(this.variant)) agent.setProfile(warmUp.profile());
    }
    this.schedule(index + 1);
  }

  private leave(): Tally {
    if (this.tally) return this.tally;
    this.tally = { stats: { ...this.agent.stats }, turnarounds: this.turnarounds };
    this.agent.stop().catch((error: unknown) => this.fail(error));
    // A trace has hundreds of users who come and go, and their caches would otherwise be kept to its end.
    if (this.config.leaves) this.running = undefined;
    return this.tally;
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.done = true;
  }
}
