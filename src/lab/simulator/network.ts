import type { Answer, Fetched } from '../../model/answer.js';
import { LimitError } from '../../model/errors.js';
import type {
  FetchOptions,
  Gathered,
  Network,
  Push,
  Responder,
  SubscribeOptions,
} from '../../model/network.js';
import type { Query } from '../../model/query.js';
import {
  Absences,
  firstWave,
  gapMetresTo,
  type OriginInReach,
  originsNeeded,
} from '../../peers/routing/origin-selection.js';
import { type Ranked, rankSources } from '../../peers/routing/ranking.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { ModelledLink, type ModelledReply } from './modelled-link.js';
import type { Peer } from './peer.js';
import { subscribe } from './subscription.js';

/** In the model a cache that misses costs no time, so asking caches early would flatter sharing. */
const EARLY_CACHES = 0;
const NO_PARTS: readonly Answer[] = [];

export interface ModelledRoute extends Ranked {
  readonly peer: Peer;
}

/** An origin, with the routes to it and to its mirrors, best first. */
interface Origin extends OriginInReach {
  readonly dataset: object;
  readonly routes: ModelledRoute[];
}

/** What a peer's network needs of the world. */
export interface Routing {
  readonly clock: Clock;
  /** The origins in reach that offer the query, nearest first; if `direct`, with no relay between. */
  originsFor(from: Peer, query: Query, direct: boolean): ModelledRoute[];
  cachesAround(from: Peer): readonly Peer[];
  peerNamed(name: string): Peer | undefined;
  serve(peer: Peer, responder: Responder): Cancel;
}

/** What one query has gathered so far. */
interface Progress {
  readonly query: Query;
  readonly options: FetchOptions;
  readonly askedAt: number;
  readonly parts: Fetched[];
  readonly missing: string[];
  readonly absent: string[];
  isOverLimit: boolean;
}

const isNobodys = (): boolean => false;

/** One peer's view of the modelled world, where nobody is paired, lies or stalls. */
export class ModelledNetwork implements Network {
  readonly id: string;
  private readonly link: ModelledLink;
  private readonly absences: Absences;

  constructor(
    private readonly self: Peer,
    private readonly world: Routing,
  ) {
    this.id = self.name;
    this.link = new ModelledLink(self, world.clock);
    this.absences = new Absences(world.clock);
  }

  isOwnDevice(): boolean {
    return false;
  }

  trusts(): boolean {
    return true;
  }

  origins(query: Query, options: Pick<FetchOptions, 'held' | 'private'> = {}): string[] {
    const { held = NO_PARTS } = options;
    return originsNeeded(query, this.inReach(query, options), held, isNobodys).map(({ id }) => id);
  }

  async fetchAll(query: Query, options: FetchOptions = {}): Promise<Gathered> {
    options.signal?.throwIfAborted();
    const askedAt = this.world.clock.now();
    const progress: Progress = {
      query,
      options,
      askedAt,
      parts: [],
      missing: [],
      absent: [],
      isOverLimit: false,
    };
    const { parts, missing, absent } = progress;
    let held = options.held ?? NO_PARTS;
    for (let unasked = this.inReach(query, options); unasked.length > 0; ) {
      const wave = firstWave(query, originsNeeded(query, unasked, held, isNobodys));
      if (wave.length === 0) break;
      unasked = unasked.filter((origin) => !wave.includes(origin));
      const asking = wave.map((origin) => this.askOrigin(origin, progress));
      await (asking.length === 1 ? asking[0] : Promise.all(asking));
      held = [...(options.held ?? NO_PARTS), ...parts.map(({ answer }) => answer)];
    }
    const hasData = held.some(({ quads }) => quads.length > 0);
    if (!hasData && parts.length === 0 && !progress.isOverLimit && !options.private)
      await this.askCaches(progress);
    if (progress.isOverLimit && !hasData) {
      throw new LimitError(`the answer is over the limit of ${options.maxBytes} bytes`);
    }
    return { parts, missing: missing.filter((id) => !this.isCovered(id, parts)), absent };
  }

  canReach(query: Query): boolean {
    if (this.world.originsFor(this.self, query, false).length > 0) return true;
    return this.world.cachesAround(this.self).some((peer) => peer.mayHold(query));
  }

  onReach(listener: () => void): Cancel {
    return this.self.events.on('reach', listener);
  }

  subscribe(query: Query, listener: (push: Push) => void, options: SubscribeOptions = {}): Cancel {
    const { self, world } = this;
    return subscribe(self, world.clock, listener, {
      routes: () => world.originsFor(self, query, options.private === true),
      ask: async (route) => {
        const reply = await this.request(route, query, {}, world.clock.now());
        return typeof reply === 'object' ? reply : undefined;
      },
    });
  }

  serve(responder: Responder): Cancel {
    return this.world.serve(this.self, responder);
  }

  /** Best first, without those whose part is held or that lately had nothing to add to it. */
  private inReach(query: Query, options: Pick<FetchOptions, 'held' | 'private'>): Origin[] {
    const { held = NO_PARTS } = options;
    const all = this.world.originsFor(this.self, query, options.private === true);
    const routes = all.filter(({ peer }) => !held.some(({ provider }) => this.isMirror(peer, provider)));
    if (routes.length === 0) return [];
    const direct = (): ModelledRoute[] => routes.filter(({ hops }) => hops === 1);
    const relayed = (): ModelledRoute[] => routes.filter(({ hops }) => hops > 1);
    const origins: Origin[] = [];
    const ranked =
      routes.length === 1 ? routes : rankSources({ direct, relayed, caches: () => [] }, EARLY_CACHES);
    for (const route of ranked) {
      const { name: id, dataset, extent } = route.peer;
      if (origins.find((origin) => origin.dataset === dataset)?.routes.push(route)) continue;
      const gapMetres = gapMetresTo(extent.areas, query);
      origins.push({ id, dataset, gapMetres, isOwnDevice: false, announcement: extent, routes: [route] });
    }
    return held.length > 0 ? origins.filter((origin) => !this.absences.has(origin, query)) : origins;
  }

  private isMirror(peer: Peer, name: string): boolean {
    return peer.name === name || peer.dataset === this.world.peerNamed(name)?.dataset;
  }

  private isCovered(name: string, parts: readonly Fetched[]): boolean {
    const peer = this.world.peerNamed(name);
    return parts.some(({ answer }) => peer && this.isMirror(peer, answer.provider));
  }

  private async askOrigin(origin: Origin, progress: Progress): Promise<void> {
    const { query, options, askedAt } = progress;
    let reply: ModelledReply = 'missing';
    for (const route of origin.routes) {
      reply = await this.request(route, query, options, askedAt);
      if (reply !== 'missing') break;
    }
    if (typeof reply === 'object') progress.parts.push(reply);
    else if (reply === 'absent') {
      progress.absent.push(origin.id);
      this.absences.add(origin, query);
    } else progress.missing.push(origin.id);
    progress.isOverLimit ||= reply === 'large';
  }

  private async request(
    route: ModelledRoute,
    query: Query,
    options: FetchOptions,
    askedAt: number,
  ): Promise<ModelledReply> {
    const asker = { peerId: this.id, paired: false, demand: options.demand === true && !options.private };
    const answer = await route.peer.responder?.provide(query, options.signal, asker);
    return this.link.receive(route, answer && { answer, freshUntil: answer.expiresAt }, options, askedAt);
  }

  /** Takes all the parts of the first neighbour that has any. */
  private async askCaches(progress: Progress): Promise<void> {
    const { query, options, askedAt, parts } = progress;
    const asker = { peerId: this.id, paired: false, demand: false };
    for (const peer of this.world.cachesAround(this.self)) {
      for (const copy of peer.responder?.copies(query, asker) ?? []) {
        if (copy.answer.provider === this.id) continue;
        const reply = await this.link.receive({ peer, hops: 1 }, copy, options, askedAt);
        if (typeof reply === 'object') parts.push(reply);
        progress.isOverLimit ||= reply === 'large';
      }
      if (parts.length > 0 || progress.isOverLimit) return;
    }
  }
}
