import type { Fetched, Held } from '../../model/answer.js';
import { LimitError, NoProviderError } from '../../model/errors.js';
import type { FetchOptions, Network, Push, Responder } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { type Ranked, rankSources } from '../../peers/routing/ranking.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import type { Peer } from './peer.js';
import { Subscription } from './subscription.js';

/** Made once: capturing a stack costs more than the rest of a failed fetch. */
const NOBODY = new NoProviderError('no peer in reach can answer the query');

/** In the model a cache that misses costs no time, so asking caches early would flatter sharing. */
const EARLY_CACHES = 0;

export interface Route extends Ranked {
  readonly peer: Peer;
  /** False for a neighbour's cache. */
  readonly isOrigin: boolean;
}

/** What a peer's network needs of the world. */
export interface Routing {
  readonly clock: Clock;
  /** The origins in reach that offer the query, best first; if `direct`, with no relay between. */
  originsFor(from: Peer, query: Query, direct: boolean): Route[];
  cachesAround(from: Peer): readonly Peer[];
  serve(peer: Peer, responder: Responder): Cancel;
}

/**
 * One peer's view of the modelled world. A fetch takes a round trip for each peer asked, and then the answer's
 * size over the slower link. Explicit transfers queue behind each other, and prefetches behind everything.
 */
export class ModelledNetwork implements Network {
  readonly id: string;
  private explicitBusyUntil = -Infinity;
  private busyUntil = -Infinity;

  constructor(
    private readonly self: Peer,
    private readonly world: Routing,
  ) {
    this.id = self.name;
  }

  async fetch(query: Query, options: FetchOptions = {}): Promise<Fetched> {
    options.signal?.throwIfAborted();
    const askedAt = this.world.clock.now();
    for (const route of this.routes(query, options.private === true)) {
      const held = route.isOrigin ? undefined : route.peer.responder?.cached(query);
      if (!route.isOrigin && !held) continue;
      const fetched = await (held
        ? this.receive(route, held, options, askedAt)
        : this.askOrigin(route, query, options, askedAt));
      if (fetched) return fetched;
    }
    throw NOBODY;
  }

  canReach(query: Query): boolean {
    if (this.world.originsFor(this.self, query, false).length > 0) return true;
    return this.world.cachesAround(this.self).some((peer) => peer.mayHold(query));
  }

  onReach(listener: () => void): Cancel {
    return this.self.events.on('reach', listener);
  }

  subscribe(
    query: Query,
    listener: (push: Push) => void,
    options: Pick<FetchOptions, 'private'> = {},
  ): Cancel {
    const { self, world } = this;
    const subscription = new Subscription(self, world.clock, listener, {
      routes: () => world.originsFor(self, query, options.private === true),
      ask: (route) => this.askOrigin(route, query, {}, world.clock.now()),
    });
    return () => subscription.cancel();
  }

  serve(responder: Responder): Cancel {
    return this.world.serve(this.self, responder);
  }

  private routes(query: Query, isPrivate: boolean): Iterable<Route> {
    const { self, world } = this;
    const origins = world.originsFor(self, query, isPrivate);
    const cacheOf = (peer: Peer): Route => ({ peer, hops: 1, roundTripMs: 0, isOrigin: false });
    return rankSources(
      {
        direct: () => origins.filter(({ hops }) => hops === 1),
        relayed: () => origins.filter(({ hops }) => hops > 1),
        caches: () => (isPrivate ? [] : world.cachesAround(self).map(cacheOf)),
      },
      EARLY_CACHES,
    );
  }

  private async askOrigin(
    route: Route,
    query: Query,
    options: FetchOptions,
    askedAt: number,
  ): Promise<Fetched | undefined> {
    const answer = await route.peer.responder?.provide(query, options.signal);
    return this.receive(route, answer && { answer, freshUntil: answer.expiresAt }, options, askedAt);
  }

  /** Waits as long as the reply takes. Undefined if it is of no use, or an outage came first. */
  private async receive(
    { peer, hops }: Route,
    offered: Held | undefined,
    { signal, implicit, maxBytes = Infinity, freshPast = -Infinity }: FetchOptions,
    askedAt: number,
  ): Promise<Fetched | undefined> {
    const { self } = this;
    const { clock } = this.world;
    const held = offered && offered.freshUntil > freshPast ? offered : undefined;
    const firstByteAt = clock.now() + self.link.latencyMs + peer.link.latencyMs * hops;
    const sent = held !== undefined && held.answer.sizeBytes <= maxBytes;
    const lastByteAt = sent ? this.reserve(firstByteAt, held.answer.sizeBytes, peer, implicit) : firstByteAt;
    await this.wait(lastByteAt - clock.now(), signal);
    if (!held || !self.online || !peer.online || held.freshUntil <= clock.now()) return undefined;
    if (!sent) throw new LimitError(`the answer is over the limit of ${maxBytes} bytes`);
    const { answer, freshUntil } = held;
    return {
      answer,
      freshUntil,
      from: peer.name,
      hops,
      connectMs: firstByteAt - askedAt,
      latencyMs: lastByteAt - askedAt,
    };
  }

  private reserve(readyAt: number, sizeBytes: number, from: Peer, implicit = false): number {
    const bytesPerSecond = Math.min(this.self.link.bytesPerSecond, from.link.bytesPerSecond);
    const startAt = Math.max(readyAt, implicit ? this.busyUntil : this.explicitBusyUntil);
    const endAt = startAt + Math.ceil((sizeBytes * SECOND_MS) / bytesPerSecond);
    if (!implicit) this.explicitBusyUntil = endAt;
    this.busyUntil = Math.max(this.busyUntil, endAt);
    return endAt;
  }

  private wait(delayMs: number, signal: AbortSignal | undefined): Promise<void> {
    const { clock } = this.world;
    if (!signal) return new Promise((resolve) => clock.after(delayMs, resolve));
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        cancel();
        reject(signal.reason);
      };
      const cancel = clock.after(delayMs, () => {
        signal.removeEventListener('abort', abort);
        resolve();
      });
      signal.addEventListener('abort', abort, { once: true });
    });
  }
}
