import { withHints } from '../../agent/hoard/hints/hint-giver.js';
import { LocalProviders } from '../../agent/query/local-providers.js';
import { Sharing } from '../../agent/query/sharing.js';
import type { Network, Responder } from '../../model/network.js';
import type { Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import { WIRE } from '../../peers/limits.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { ModelledNetwork, type ModelledRoute, type Routing } from './network.js';
import { Peer, type PeerSpec } from './peer.js';
import { ContactTopology, OpenTopology, type Topology } from './topology.js';
import type { ContactChange, Period } from './workload.js';

export interface WorldOptions {
  /** Whether peers answer from their caches and relay for each other. */
  readonly share?: boolean;
  readonly contacts?: Iterable<ContactChange>;
}

/** The peers of a simulation, and who can reach whom as time passes. */
export class ModelledWorld implements Routing {
  private readonly peers = new Map<string, Peer>();
  private readonly origins: Peer[] = [];
  private readonly topology: Topology;
  private readonly share: boolean;

  constructor(
    readonly clock: Clock,
    { share = true, contacts }: WorldOptions = {},
  ) {
    this.share = share;
    this.topology = contacts ? new ContactTopology(this.origins) : new OpenTopology(this.origins);
    if (contacts) this.scheduleContacts(contacts[Symbol.iterator]());
  }

  /** A network to hand to an agent. */
  join(spec: PeerSpec): Network {
    return new ModelledNetwork(this.admit(new Peer(spec)), this);
  }

  /** Adds a peer that does nothing but provide. */
  host(spec: PeerSpec & { readonly provider: Provider; readonly hints?: boolean }): void {
    const providers = new LocalProviders([spec.provider], spec.name, this.clock, (error) => {
      throw error;
    });
    const responder = new Sharing(providers, undefined, this.clock);
    providers.onChange(() => responder.providedChanged());
    const peer = new Peer(spec);
    this.serve(
      peer,
      spec.hints ? withHints(responder, { id: spec.name, clock: this.clock, public: true }) : responder,
    );
    this.admit(peer);
  }

  serve(peer: Peer, responder: Responder): Cancel {
    peer.responder = responder;
    const announce = (): void => {
      peer.topicsChanged();
      if (responder.providedTopics(false).size === 0 && !this.origins.includes(peer)) return;
      if (!this.origins.includes(peer)) this.origins.push(peer);
      this.origins.sort((a, b) => a.link.latencyMs - b.link.latencyMs);
      for (const other of this.peers.values()) other.events.emit('provided', peer);
      this.reachChanged(peer);
    };
    announce();
    const cancel = responder.onChange((what) => what === 'provided' && announce());
    return () => {
      cancel();
      peer.responder = undefined;
      if (this.origins.includes(peer)) this.reachChanged(peer);
    };
  }

  /** Takes effect at once. A world that was made with no contacts has everybody in range, and ignores it. */
  changeContacts(changes: readonly ContactChange[]): void {
    const { topology } = this;
    if (!(topology instanceof ContactTopology)) return;
    const affected = new Set(changes.flatMap((change) => topology.apply(change, this.maxHops)));
    for (const peer of affected) peer.events.emit('reach', undefined);
  }

  originsFor(from: Peer, query: Query, direct: boolean): ModelledRoute[] {
    const routes: ModelledRoute[] = [];
    if (!from.online) return routes;
    let hops = 0;
    for (const ring of this.topology.origins(from, direct ? 1 : this.maxHops)) {
      hops++;
      for (const peer of ring)
        if (peer.online && peer !== from && peer.provides(query)) routes.push({ peer, hops, roundTripMs: 0 });
    }
    return routes;
  }

  peerNamed(name: string): Peer | undefined {
    return this.peers.get(name);
  }

  cachesAround(from: Peer): readonly Peer[] {
    if (!this.share || !from.online) return [];
    return this.topology.neighbours(from).filter((peer) => peer.online && peer !== from);
  }

  private get maxHops(): number {
    return this.share ? WIRE.hops : 1;
  }

  private admit(peer: Peer): Peer {
    this.peers.set(peer.name, peer);
    this.topology.add(peer);
    this.scheduleOutages(peer, peer.spec.outages ?? [], 0);
    return peer;
  }

  private scheduleOutages(peer: Peer, outages: readonly Period[], first: number): void {
    const now = this.clock.now();
    let index = first;
    while ((outages[index]?.end ?? Infinity) <= now) index++;
    const next = outages[index];
    const online = next === undefined || next.start > now;
    if (online !== peer.online) {
      peer.online = online;
      this.reachChanged(peer);
    }
    if (next)
      this.clock.after((online ? next.start : next.end) - now, () =>
        this.scheduleOutages(peer, outages, index),
      );
  }

  private scheduleContacts(changes: Iterator<ContactChange>, first = changes.next()): void {
    const due: ContactChange[] = [];
    let next = first;
    for (; !next.done && next.value.at <= this.clock.now(); next = changes.next()) due.push(next.value);
    this.changeContacts(due);
    if (next.done) return;
    this.clock.after(next.value.at - this.clock.now(), () => this.scheduleContacts(changes, next));
  }

  private reachChanged(peer: Peer): void {
    const affected = this.origins.includes(peer) ? this.peers.values() : [peer];
    for (const other of affected) if (other.online || other === peer) other.events.emit('reach', undefined);
  }
}
