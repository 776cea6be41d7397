import { setTimeout as sleep } from 'node:timers/promises';
import { startNetwork } from '../../node/network.js';
import type { LiveNetwork } from '../../peers/libp2p/network.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Period } from '../simulator/workload.js';
import type { SwarmClock } from './swarm-clock.js';

/** Each agent links to this many agents on either side of it: in a small swarm, to all. */
const RING_NEIGHBOURS = 2;
const SMALL_SWARM_AGENTS = 8;
const DISCONNECT_TIMEOUT_MS = 5 * SECOND_MS;

export interface SwarmPeer {
  readonly name: string;
  readonly role: 'agent' | 'provider' | 'gateway';
  readonly network: LiveNetwork;
  /** Out of reach by the scenario. */
  away: boolean;
  /** Out of reach because the viewer cut it off. */
  cut: boolean;
}

/** The swarm's libp2p nodes, and the TCP links between them as peers leave and come back. */
export class Mesh {
  readonly peers: SwarmPeer[] = [];
  private readonly online = new Set<SwarmPeer>();
  private changes: Promise<void> = Promise.resolve();
  private stopped = false;

  constructor(
    private readonly clock: SwarmClock,
    private readonly failed: (problem: Error) => void,
  ) {}

  async add(
    name: string,
    role: SwarmPeer['role'],
    listen: readonly string[] | undefined,
  ): Promise<SwarmPeer> {
    // Every agent has its own link to every provider, so only a gateway has anything to relay.
    const options = {
      clock: this.clock,
      listen,
      forward: role === 'gateway',
      redial: false,
      onProblem: this.failed,
    };
    const peer = { name, role, network: await startNetwork(options), away: false, cut: false };
    this.peers.push(peer);
    return peer;
  }

  scheduleOutages(peer: SwarmPeer, outages: readonly Period[]): void {
    for (const { start, end } of outages) {
      for (const at of [start, end]) {
        this.clock.after(at - this.clock.now(), () => void this.update(peer, { away: at === start }));
      }
    }
  }

  /** Makes or breaks the peer's links while the clock waits. Changes run one at a time, so nobody dials a peer that is leaving. */
  update(peer: SwarmPeer, change: Partial<Pick<SwarmPeer, 'away' | 'cut'>> = {}): Promise<void> {
    Object.assign(peer, change);
    this.changes = this.changes.then(async () => {
      const wanted = !peer.away && !peer.cut;
      if (this.stopped || wanted === this.online.has(peer)) return;
      await (wanted ? this.join(peer) : this.leave(peer));
    });
    return this.clock.hold(this.changes);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.peers.map(({ network }) => network.stop()));
  }

  private async join(peer: SwarmPeer): Promise<void> {
    const { network } = peer;
    const partners = [...this.online].filter((other) => this.areLinked(peer, other));
    this.online.add(peer);
    // It also redials peers of other swarms, which may be gone; the clock does not wait for them.
    void network.setReachable(true);
    await Promise.all(
      partners.map((other) =>
        network.connect(other.network.addresses()[0] as string, { once: true }).catch((error: Error) => {
          if (!this.stopped) this.failed(error);
        }),
      ),
    );
    // The other ends read this one's topics a turn or two of the event loop after it has read theirs.
    await sleep(1);
  }

  private async leave(peer: SwarmPeer): Promise<void> {
    const { network } = peer;
    this.online.delete(peer);
    // As in a short loss of signal, TCP outlives the scenario's outages: handshakes would cost more than all else.
    await network.setReachable(false, { keepConnections: !peer.cut });
    const giveUpAt = performance.now() + DISCONNECT_TIMEOUT_MS;
    const isStillLinked = (): boolean =>
      this.peers.some((other) => other.network.neighbours().includes(network.id));
    while (isStillLinked() && performance.now() < giveUpAt) await sleep(1);
  }

  private areLinked(a: SwarmPeer, b: SwarmPeer): boolean {
    if (a.role !== b.role) return true;
    if (a.role !== 'agent') return false;
    const agents = this.peers.filter(({ role }) => role === 'agent');
    const apart = Math.abs(agents.indexOf(a) - agents.indexOf(b));
    return agents.length <= SMALL_SWARM_AGENTS || Math.min(apart, agents.length - apart) <= RING_NEIGHBOURS;
  }
}
