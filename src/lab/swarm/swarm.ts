import { Agent } from '../../agent/agent.js';
import type { Provider } from '../../model/provider.js';
import { SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { type Run, type RunLabel, runOf } from '../compare/run.js';
import { Player } from '../simulator/simulated-user.js';
import type { AgentPart, LinkModel, Script } from '../simulator/workload.js';
import type { Tally } from '../simulator/tally.js';
import { besideAddress, joinSwarm, rosterProvider } from './gateway.js';
import { Mesh, type Station } from './mesh.js';
import { PacedNetwork } from './paced-network.js';
import { SharedFetches } from './shared-fetches.js';
import { SwarmClock } from './swarm-clock.js';

const RIVALS = ['lru', 'hybrid'];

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
  readonly station: Station;
  readonly part: AgentPart;
  /** One for each of the swarm's `variants`: the peer's own agent, then its stand-ins. */
  readonly players: readonly [Player, ...Player[]];
}

export interface Outcome {
  readonly agents: readonly { peerId: string; name: string; requests: number; hits: number }[];
  readonly totals: Run;
  readonly baselines: readonly Run[];
  /** False if it was stopped before the script's end. */
  readonly complete: boolean;
  readonly network: { peers: number; dials: number; failedDials: number; answersFromElsewhere: number };
}

/**
 * Plays a script on real libp2p peers. Beside each peer's agent run stand-ins with the rival policies, with and
 * without prefetch. They get the same profile, requests and outages, and fetch over the same connections.
 */
export class Swarm {
  readonly clock: SwarmClock;
  readonly mesh: Mesh;
  readonly members: Member[] = [];
  readonly variants: readonly [RunLabel, ...RunLabel[]];
  readonly events = new Emitter<{ problem: Error }>();
  gateway: Station | undefined;
  isOver = false;
  private readonly hosts: Agent[] = [];
  private readonly links = new Map<string, LinkModel>();
  private answersFromElsewhere = 0;

  constructor(
    readonly script: Script,
    private readonly options: SwarmOptions,
  ) {
    const { policy, prefetch, cacheBytes, speed } = options;
    this.clock = new SwarmClock(script.start, speed);
    this.mesh = new Mesh(this.clock, (problem) => this.events.emit('problem', problem));
    const rivals = (prefetch ? [true, false] : [false])
      .flatMap((on) => RIVALS.map((rival) => ({ policy: rival, prefetch: on, cacheBytes })))
      .filter((rival) => rival.policy !== policy || rival.prefetch !== prefetch);
    this.variants = [{ policy, prefetch, cacheBytes }, ...rivals];
  }

  /** Starts and links the peers. Call `stop` whether or not it succeeds. */
  async start(signal: AbortSignal): Promise<void> {
    const { script, mesh } = this;
    const { listen, peers = [] } = this.options;
    if (listen !== undefined || peers.length > 0) {
      this.gateway = await mesh.add('gateway', 'gateway', listen === undefined ? undefined : [listen]);
    }
    for (const part of [...script.providers, ...script.agents]) {
      if (signal.aborted) return;
      const role = 'provider' in part ? 'provider' : 'agent';
      const station = await mesh.add(
        part.name,
        role,
        listen === undefined ? undefined : [besideAddress(listen)],
      );
      this.links.set(station.network.id, part.link);
      mesh.playOutages(station, part.outages);
      await ('provider' in part ? this.host(station, part.provider) : this.enrol(station, part));
    }
    if (this.gateway) await this.host(this.gateway, rosterProvider(this.gateway, mesh.stations));
    for (const station of mesh.stations) if (!signal.aborted) await mesh.update(station);
    for (const address of peers) {
      if (this.gateway && !signal.aborted) await joinSwarm(this.gateway, mesh.stations, address);
    }
  }

  /** Plays to the script's end, or until `signal` aborts. */
  async play(signal: AbortSignal): Promise<Outcome> {
    const { clock, members, mesh } = this;
    await clock.run(this.script.end, signal);
    const complete = clock.now() >= this.script.end;
    // A request made at the last moment is answered just after it.
    const isBusy = (): boolean => members.some(({ players }) => players.some(({ done }) => !done));
    for (let spanMs = SECOND_MS; isBusy() && !signal.aborted; spanMs *= 2)
      await clock.run(clock.now() + spanMs, signal);
    this.isOver = true;
    const tallies = members.map(({ players }) => players.map((player) => player.finish()));
    const [totals, ...baselines] = this.variants.map((variant, index) =>
      runOf(
        variant,
        tallies.map((each) => each[index] as Tally),
      ),
    );
    const count = (name: 'dials' | 'failedDials'): number =>
      mesh.stations.reduce((sum, { network }) => sum + network.counters[name], 0);
    return {
      agents: members.map(({ station: { name, network }, players: [{ agent }] }) => ({
        peerId: network.id,
        name,
        requests: agent.stats.requests,
        hits: agent.stats.hits,
      })),
      totals: totals as Run,
      baselines,
      complete,
      network: {
        peers: mesh.stations.length,
        dials: count('dials'),
        failedDials: count('failedDials'),
        answersFromElsewhere: this.answersFromElsewhere,
      },
    };
  }

  async stop(): Promise<void> {
    const agents = [
      ...this.hosts,
      ...this.members.flatMap(({ players }) => players.map(({ agent }) => agent)),
    ];
    await Promise.all(agents.map((agent) => agent.stop()));
    await this.mesh.stop();
  }

  private async host({ network }: Station, provider: Provider): Promise<void> {
    const idle = { policy: 'lru', prefetch: false, share: false, cacheBytes: 1 };
    const agent = new Agent({ ...idle, clock: this.clock, network, providers: [provider] });
    this.hosts.push(agent);
    await agent.start();
  }

  private async enrol(station: Station, part: AgentPart): Promise<void> {
    const { clock, script, links } = this;
    const fetches = new SharedFetches(station.network, clock);
    const playerOf = (variant: RunLabel, serves: boolean): Player => {
      const pacing = { clock, fetches, link: part.link, linkOf: (peer: string) => links.get(peer), serves };
      return new Player(part, script, variant, clock, new PacedNetwork(station.network, pacing));
    };
    const [own, ...rivals] = this.variants;
    const players: Member['players'] = [
      playerOf(own, true),
      ...rivals.map((rival) => playerOf(rival, false)),
    ];
    players[0].agent.on('fetch', ({ fetched }) => {
      if (!links.has(fetched.answer.provider)) this.answersFromElsewhere++;
    });
    this.members.push({ station, part, players });
    for (const player of players) await player.start();
  }
}
