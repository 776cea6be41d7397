import type { Router } from '../../../src/peers/router.js';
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

  /** Puts bytes on every link of a node, past its router. */
  inject(node: FaultNode, bytes: Uint8Array): void {
    for (const { ends, cable } of this.edges) {
      if (ends.includes(node)) cable?.ends.find(({ peer }) => peer !== node.router.id)?.send(bytes);
    }
  }

  private split(): void {
    const nodes = [...new Set(this.edges.flatMap(({ ends }) => ends))];
    this.island = new Set(this.island.size > 0 ? [] : nodes.filter(() => this.rng.chance(0.4)));
    if (this.island.size > 0) this.partitions++;
    for (const { ends, cable } of this.edges) {
      if (!cable || this.island.has(ends[0]) === this.island.has(ends[1])) continue;
      if (this.rng.chance(0.5)) cable.isDead = true;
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
