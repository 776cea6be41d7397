import { Agent } from '../../agent/agent.js';
import type { Provider } from '../../model/provider.js';
import { SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { type Run, type RunLabel, runOf } from '../compare/run.js';
import { SimulatedUser } from '../simulator/simulated-user.js';
import type { Tally } from '../simulator/tally.js';
import type { AgentConfig, LinkModel, Workload } from '../simulator/workload.js';
import { joinSwarm, onAnyPort, peerListProvider } from './gateway.js';
import { Mesh, type SwarmPeer } from './mesh.js';
import { PacedNetwork } from './paced-network.js';
import { SharedFetches } from './shared-fetches.js';
import { SwarmClock } from './swarm-clock.js';

const BASELINES = ['lru', 'hybrid'];

export interface SwarmOptions extends RunLabel {
  /** Times faster than real time. */
  readonly speed: number;
  /** Where other swarms can join this one. */
  readonly listen?: string;
  /** Swarms, or lone nodes, to join. */
  readonly peers?: readonly string[];
}

/** A peer with an owner. */
export interface Member {
  readonly peer: SwarmPeer;
  readonly config: AgentConfig;
  /** One for each of the swarm's `variants`: the peer's own agent, then its shadow agents. */
  readonly users: readonly [SimulatedUser, ...SimulatedUser[]];
}

export interface SwarmResult {
  readonly agents: readonly { peerId: string; name: string; requests: number; hits: number }[];
  readonly totals: Run;
  readonly baselines: readonly Run[];
  /** False if it was stopped before the workload's end. */
  readonly complete: boolean;
  readonly network: { peers: number; dials: number; failedDials: number; answersFromElsewhere: number };
}

/**
 * Runs a workload on real libp2p peers. Beside each peer's agent run shadow agents with the baseline policies, with and
 * without prefetch. They get the same profile, requests and outages, and fetch over the same connections.
 */
export class Swarm {
  readonly clock: SwarmClock;
  readonly mesh: Mesh;
  readonly members: Member[] = [];
  readonly variants: readonly [RunLabel, ...RunLabel[]];
  readonly events = new Emitter<{ problem: Error }>();
  gateway: SwarmPeer | undefined;
  isOver = false;
  private readonly providerAgents: Agent[] = [];
  private readonly links = new Map<string, LinkModel>();
  private answersFromElsewhere = 0;

  constructor(
    readonly workload: Workload,
    private readonly options: SwarmOptions,
  ) {
    const { policy, prefetch, cacheBytes, speed } = options;
    this.clock = new SwarmClock(workload.start, speed);
    this.mesh = new Mesh(this.clock, (problem) => this.events.emit('problem', problem));
    const shadows = (prefetch ? [true, false] : [false])
      .flatMap((on) => BASELINES.map((baseline) => ({ policy: baseline, prefetch: on, cacheBytes })))
      .filter((baseline) => baseline.policy !== policy || baseline.prefetch !== prefetch);
    this.variants = [{ policy, prefetch, cacheBytes }, ...shadows];
  }

  /** Starts and links the peers. Call `stop` whether or not it succeeds. */
  async start(signal: AbortSignal): Promise<void> {
    const { workload, mesh } = this;
    const { listen, peers = [] } = this.options;
    if (listen !== undefined || peers.length > 0) {
      this.gateway = await mesh.add('gateway', 'gateway', listen === undefined ? undefined : [listen]);
    }
    for (const config of [...workload.providers, ...workload.agents]) {
      if (signal.aborted) return;
      const role = 'provider' in config ? 'provider' : 'agent';
      const peer = await mesh.add(config.name, role, listen === undefined ? undefined : [onAnyPort(listen)]);
      this.links.set(peer.network.id, config.link);
      mesh.scheduleOutages(peer, config.outages);
      await ('provider' in config ? this.addProvider(peer, config.provider) : this.addAgent(peer, config));
    }
    if (this.gateway) await this.addProvider(this.gateway, peerListProvider(this.gateway, mesh.peers));
    for (const peer of mesh.peers) if (!signal.aborted) await mesh.update(peer);
    for (const address of peers) {
      if (this.gateway && !signal.aborted) await joinSwarm(this.gateway, mesh.peers, address);
    }
  }

  /** Runs to the workload's end, or until `signal` aborts. */
  async run(signal: AbortSignal): Promise<SwarmResult> {
    const { clock, members, mesh } = this;
    await clock.run(this.workload.end, signal);
    const complete = clock.now() >= this.workload.end;
    // A request made at the last moment is answered just after it.
    const isBusy = (): boolean => members.some(({ users }) => users.some(({ done }) => !done));
    for (let spanMs = SECOND_MS; isBusy() && !signal.aborted; spanMs *= 2)
      await clock.run(clock.now() + spanMs, signal);
    this.isOver = true;
    const tallies = members.map(({ users }) => users.map((user) => user.finish()));
    const [totals, ...baselines] = this.variants.map((variant, index) =>
      runOf(
        variant,
        tallies.map((each) => each[index] as Tally),
      ),
    );
    const count = (name: 'dials' | 'failedDials'): number =>
      mesh.peers.reduce((sum, { network }) => sum + network.counters[name], 0);
    return {
      agents: members.map(({ peer: { name, network }, users: [{ agent }] }) => ({
        peerId: network.id,
        name,
        requests: agent.stats.requests,
        hits: agent.stats.hits,
      })),
      totals: totals as Run,
      baselines,
      complete,
      network: {
        peers: mesh.peers.length,
        dials: count('dials'),
        failedDials: count('failedDials'),
        answersFromElsewhere: this.answersFromElsewhere,
      },
    };
  }

  async stop(): Promise<void> {
    const agents = [
      ...this.providerAgents,
      ...this.members.flatMap(({ users }) => users.map(({ agent }) => agent)),
    ];
    await Promise.all(agents.map((agent) => agent.stop()));
    await this.mesh.stop();
  }

  private async addProvider({ network }: SwarmPeer, provider: Provider): Promise<void> {
    const idle = { policy: 'lru', prefetch: false, share: false, cacheBytes: 1 };
    const agent = new Agent({ ...idle, clock: this.clock, network, providers: [provider] });
    this.providerAgents.push(agent);
    await agent.start();
  }

  private async addAgent(peer: SwarmPeer, config: AgentConfig): Promise<void> {
    const { clock, workload, links } = this;
    const fetches = new SharedFetches(peer.network, clock);
    const userOf = (variant: RunLabel, serves: boolean): SimulatedUser => {
      const pacing = { clock, fetches, link: config.link, linkOf: (id: string) => links.get(id), serves };
      return new SimulatedUser(config, workload, variant, clock, new PacedNetwork(peer.network, pacing));
    };
    const [own, ...baselines] = this.variants;
    const users: Member['users'] = [
      userOf(own, true),
      ...baselines.map((baseline) => userOf(baseline, false)),
    ];
    users[0].agent.on('fetch', ({ fetched }) => {
      if (!links.has(fetched.answer.provider)) this.answersFromElsewhere++;
    });
    this.members.push({ peer, config, users });
    for (const user of users) await user.start();
  }
}
