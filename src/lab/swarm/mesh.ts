import { setTimeout as sleep } from 'node:timers/promises';
import { type LiveNetwork, startNetwork } from '../../peers/libp2p/network.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Period } from '../simulator/workload.js';
import type { SwarmClock } from './swarm-clock.js';

/** Each agent links to this many agents on either side of it: in a small swarm, to all. */
const RING_REACH = 2;
const SMALL_SWARM_AGENTS = 8;
const HANG_UP_PATIENCE_MS = 5 * SECOND_MS;

export interface Station {
  readonly name: string;
  readonly role: 'agent' | 'provider' | 'gateway';
  readonly network: LiveNetwork;
  /** Out of reach by the scenario. */
  away: boolean;
  /** Out of reach by the viewer's wish. */
  cut: boolean;
}

/** The swarm's libp2p nodes, and the TCP links between them as peers leave and come back. */
export class Mesh {
  readonly stations: Station[] = [];
  private readonly online = new Set<Station>();
  private changes: Promise<void> = Promise.resolve();
  private stopped = false;

  constructor(
    private readonly clock: SwarmClock,
    private readonly failed: (problem: Error) => void,
  ) {}

  async add(name: string, role: Station['role'], listen: readonly string[] | undefined): Promise<Station> {
    // Every agent has its own link to every provider, so only a gateway has anything to relay.
    const options = {
      clock: this.clock,
      listen,
      relay: role === 'gateway',
      redial: false,
      onProblem: this.failed,
    };
    const station = { name, role, network: await startNetwork(options), away: false, cut: false };
    this.stations.push(station);
    return station;
  }

  playOutages(station: Station, outages: readonly Period[]): void {
    for (const { start, end } of outages) {
      for (const at of [start, end]) {
        this.clock.after(at - this.clock.now(), () => void this.update(station, { away: at === start }));
      }
    }
  }

  /** Makes or breaks the station's links while the clock waits. Changes take turns, so no dial meets a closed door. */
  update(station: Station, change: Partial<Pick<Station, 'away' | 'cut'>> = {}): Promise<void> {
    Object.assign(station, change);
    this.changes = this.changes.then(async () => {
      const wanted = !station.away && !station.cut;
      if (this.stopped || wanted === this.online.has(station)) return;
      await (wanted ? this.join(station) : this.leave(station));
    });
    return this.clock.hold(this.changes);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.stations.map(({ network }) => network.stop()));
  }

  private async join(station: Station): Promise<void> {
    const { network } = station;
    const partners = [...this.online].filter((other) => this.areLinked(station, other));
    this.online.add(station);
    // It also redials peers of other swarms, which may be gone; the day does not wait for them.
    void network.setReachable(true);
    await Promise.all(
      partners.map((other) =>
        network.connect(other.network.addresses()[0] as string, { once: true }).catch((error: Error) => {
          if (!this.stopped) this.failed(error);
        }),
      ),
    );
    // The other ends read this one's topics a turn or two after it has read theirs.
    await sleep(1);
  }

  private async leave(station: Station): Promise<void> {
    const { network } = station;
    this.online.delete(station);
    // As in a short loss of signal, TCP outlives the scenario's outages: handshakes would cost more than all else.
    await network.setReachable(false, { keepConnections: !station.cut });
    const giveUpAt = performance.now() + HANG_UP_PATIENCE_MS;
    const lingers = (): boolean =>
      this.stations.some((other) => other.network.neighbours().includes(network.id));
    while (lingers() && performance.now() < giveUpAt) await sleep(1);
  }

  private areLinked(a: Station, b: Station): boolean {
    if (a.role !== b.role) return true;
    if (a.role !== 'agent') return false;
    const agents = this.stations.filter(({ role }) => role === 'agent');
    const apart = Math.abs(agents.indexOf(a) - agents.indexOf(b));
    return agents.length <= SMALL_SWARM_AGENTS || Math.min(apart, agents.length - apart) <= RING_REACH;
  }
}
