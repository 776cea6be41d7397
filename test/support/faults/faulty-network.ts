import type { Router } from '../../../src/peers/router.js';
import type { Channel } from '../../../src/peers/session/channel.js';
import { type Clock, SECOND_MS } from '../../../src/util/clock.js';
import type { ByzantinePeer } from './byzantine-peer.js';
import { Cable, type Carry } from './cable.js';
import type { Rng } from './rng.js';

export interface FaultNode {
  readonly router: Router;
  readonly byzantine?: ByzantinePeer;
}

interface Edge {
  readonly ends: readonly [FaultNode, FaultNode];
  readonly delayMs: number;
  cable?: Cable;
}

/** The network of a fault run: who can hear whom, and the delay, loss and partitions between them. */
export class FaultyNetwork {
  partitions = 0;
  /** Hears each frame that an honest node sends to a Byzantine one. */
  onFrameToAttacker: ((frame: Uint8Array) => void) | undefined;
  private readonly edges: Edge[] = [];
  private lossRate: number;
  private island = new Set<FaultNode>();
  private isCalm = false;

  constructor(
    private readonly clock: Clock,
    private readonly rng: Rng,
  ) {
    this.lossRate = rng.pick([0, 0.01, 0.1]);
  }

  join(a: FaultNode, b: FaultNode): void {
    if (a === b || this.edges.some(({ ends }) => ends.includes(a) && ends.includes(b))) return;
    this.edges.push({ ends: [a, b], delayMs: this.rng.pick([1, 5, 40, 300]) });
  }

  /** Redials what is down, as a live node does, and now and then splits the network or breaks a link. */
  tick(): void {
    const { rng } = this;
    if (!this.isCalm && rng.chance(0.08)) this.split();
    for (const edge of this.edges) {
      const [a, b] = edge.ends;
      if (this.island.has(a) !== this.island.has(b)) continue;
      if (!edge.cable?.isOpen) this.dial(edge);
      else if (!this.isCalm && rng.chance(this.lossRate / 4)) edge.cable.reset();
    }
  }

  /** Ends loss and partitions, and takes the attackers away. */
  calm(): void {
    this.isCalm = true;
    this.lossRate = 0;
    this.island = new Set(this.edges.flatMap(({ ends }) => ends.filter(({ byzantine }) => byzantine)));
    for (const node of this.island) node.router.stop();
  }

  /** The cable between two nodes, while it works. */
  cableBetween(a: string, b: string): Cable | undefined {
    const cable = this.edgeBetween(a, b)?.cable;
    return cable?.isOpen ? cable : undefined;
  }

  /** Another stream between two neighbours, with the same faults. Gives the end of `from`. */
  openStream(from: string, to: string, accept: (channel: Channel) => void): Channel {
    const edge = this.edgeBetween(from, to);
    if (!edge?.cable?.isOpen) throw new Error('there is no connection');
    const stream = new Cable(
      this.clock,
      { id: from, attach: () => {} },
      { id: to, attach: accept },
      this.carrier(edge),
    );
    edge.cable.streams.push(stream);
    return stream.ends[0];
  }

  /** Puts bytes on every link of a node, past its router. */
  inject(node: FaultNode, bytes: Uint8Array): void {
    for (const { ends, cable } of this.edges) {
      if (ends.includes(node)) cable?.ends.find(({ peer }) => peer !== node.router.id)?.send(bytes);
    }
  }

  private edgeBetween(a: string, b: string): Edge | undefined {
    return this.edges.find(({ ends }) => [a, b].every((id) => ends.some(({ router }) => router.id === id)));
  }

  private split(): void {
    const nodes = [...new Set(this.edges.flatMap(({ ends }) => ends))];
    this.island = new Set(this.island.size > 0 ? [] : nodes.filter(() => this.rng.chance(0.4)));
    if (this.island.size > 0) this.partitions++;
    for (const { ends, cable } of this.edges) {
      if (!cable || this.island.has(ends[0]) === this.island.has(ends[1])) continue;
      if (this.rng.chance(0.5)) cable.fallSilent();
      else cable.reset();
    }
  }

  private dial(edge: Edge): void {
    const [a, b] = this.rng.chance(0.5) ? edge.ends : [edge.ends[1], edge.ends[0]];
    edge.cable = new Cable(this.clock, a.router, b.router, this.carrier(edge));
  }

  private carrier({ ends, delayMs }: Edge): Carry {
    const { rng } = this;
    return (frame, from) => {
      const byzantine = ends.find(({ router }) => router.id === from)?.byzantine;
      if (!byzantine && ends.some((end) => end.byzantine)) this.onFrameToAttacker?.(frame);
      return (byzantine?.tamper(frame) ?? [frame]).flatMap((bytes) => {
        // On a stream a lost packet is a late one: it is sent again after a timeout.
        const lateMs = rng.chance(this.lossRate) ? rng.between(200, 3 * SECOND_MS) : 0;
        const cut = rng.chance(0.2) ? rng.between(1, bytes.length) : bytes.length;
        const pieces = [bytes.subarray(0, cut), bytes.subarray(cut)].filter(({ length }) => length > 0);
        return pieces.map((piece) => ({
          bytes: piece,
          delayMs: delayMs + rng.between(0, delayMs) + lateMs,
        }));
      });
    };
  }
}
