import type { Peer } from './peer.js';
import type { ContactChange } from './workload.js';

/** A real node keeps a bounded number of connections, so a crowd shares in groups of this size. */
export const GROUP_SIZE = 50;

/** The peers that lie a number of links away. */
export type Rings = readonly (readonly Peer[])[];

/** Who is within range of whom, outages aside. */
export interface Topology {
  add(peer: Peer): void;
  /** The origins within `hops` links, nearest ring first. */
  origins(from: Peer, hops: number): Rings;
  /** The peers whose caches `from` may ask. It may be among them itself. */
  neighbours(from: Peer): readonly Peer[];
}

/** Every origin is one link from everybody. */
export class OpenTopology implements Topology {
  private readonly groups = new Map<Peer, Peer[]>();
  private group: Peer[] = [];
  private readonly rings: Rings;

  constructor(private readonly allOrigins: readonly Peer[]) {
    this.rings = [allOrigins];
  }

  add(peer: Peer): void {
    if (this.allOrigins.includes(peer)) return;
    if (this.group.length >= GROUP_SIZE) this.group = [];
    this.group.push(peer);
    this.groups.set(peer, this.group);
  }

  origins(): Rings {
    return this.rings;
  }

  neighbours(from: Peer): readonly Peer[] {
    return this.groups.get(from) ?? [];
  }
}

/** Peers are linked while their carriers are in contact. */
export class ContactTopology implements Topology {
  private readonly carried = new Map<string, Peer[]>();
  private readonly near = new Map<string, Set<string>>();

  constructor(private readonly allOrigins: readonly Peer[]) {}

  add(peer: Peer): void {
    const { carrier } = peer.spec;
    if (carrier !== undefined) this.carried.set(carrier, [...this.peersOf(carrier), peer]);
  }

  /** Returns the peers whose reach the change may affect. */
  apply({ a, b, up }: ContactChange, hops: number): Peer[] {
    for (const [one, other] of [
      [a, b],
      [b, a],
    ] as const) {
      const near = this.near.get(one) ?? new Set();
      near[up ? 'add' : 'delete'](other);
      this.near.set(one, near);
    }
    return [a, b].flatMap((end) => [...this.peersOf(end), ...this.rings(end, hops - 1).flat()]);
  }

  origins(from: Peer, hops: number): Rings {
    return this.rings(from.spec.carrier, hops).map((ring) =>
      ring.filter((peer) => this.allOrigins.includes(peer)),
    );
  }

  neighbours(from: Peer): readonly Peer[] {
    return this.rings(from.spec.carrier, 1)[0] ?? [];
  }

  private peersOf(carrier: string): readonly Peer[] {
    return this.carried.get(carrier) ?? [];
  }

  private rings(carrier: string | undefined, hops: number): Rings {
    if (carrier === undefined) return [];
    const rings: (readonly Peer[])[] = [];
    const seen = new Set([carrier]);
    for (let edge = [carrier]; rings.length < hops && edge.length > 0; ) {
      const next = edge.flatMap((one) =>
        [...(this.near.get(one) ?? [])].filter((other) => !seen.has(other) && seen.add(other)),
      );
      // What one person carries is always in reach of the rest of it.
      rings.push((rings.length === 0 ? [carrier, ...next] : next).flatMap((other) => this.peersOf(other)));
      // Only someone whose device is on can pass a query along.
      edge = next.filter((other) => this.peersOf(other).some((peer) => peer.online && peer.responder));
    }
    return rings;
  }
}
