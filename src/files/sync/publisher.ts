import type { Channel } from '../../peers/session/channel.js';
import { Alarm } from '../../util/alarm.js';
import type { Cancel, Clock } from '../../util/clock.js';
import type { Catalogues } from '../catalogue/catalogues.js';
import { changesAfter } from './changes.js';
import type { Follower } from './follower.js';
import type { Changes, Params, Result } from './messages.js';
import type { Peers } from './peers.js';
import type { RecentUses } from './recent-uses.js';
import { type Handlers, Responder } from './responder.js';

/** Changes come in bursts, and a peer is told of a burst once. */
const TELL_MS = 20;

export interface PublisherOptions {
  readonly clock: Clock;
  readonly peers: Peers;
  readonly catalogues: Catalogues;
  readonly follower: Follower;
  /** Undefined if this node shares nothing but what it provides. */
  readonly uses: RecentUses | undefined;
  /** What this node does for the files that it provides. */
  readonly home: Record<'look' | 'prepare', (paths: readonly string[]) => Promise<void>> | undefined;
  readonly receiveEdit: Handlers['edit'];
  failed(error: unknown): void;
}

/** Gives paired devices this node's catalogue, and the catalogues of those that they cannot reach themselves. */
export class Publisher {
  private readonly responders = new Map<string, Responder>();
  private readonly changedOrigins = new Set<string>();
  private readonly alarm: Alarm;
  private readonly cancels: Cancel[] = [];
  private readonly handlers: Handlers;

  constructor(private readonly options: PublisherOptions) {
    this.alarm = new Alarm(options.clock, () => this.tell());
    this.handlers = {
      changes: (params, peer) => this.changes(params, peer),
      look: (params, peer) => this.carryOut('look', params, peer),
      prepare: (params, peer) => this.carryOut('prepare', params, peer),
      edit: options.receiveEdit,
    };
  }

  start(): void {
    const { peers, catalogues, follower } = this.options;
    this.cancels.push(
      peers.listen((channel) => this.accept(channel)),
      peers.devices.onChange((peer) => peers.devices.isPaired(peer) || this.responders.get(peer)?.close()),
      catalogues.events.on(
        'changed',
        ({ row, catalogue }) => row.sequence > 0 && this.changed(catalogue.origin),
      ),
      catalogues.events.on('roots', () => this.standingChanged()),
      follower.events.on('state', () => this.standingChanged()),
    );
  }

  stop(): void {
    this.alarm.stop();
    for (const cancel of this.cancels) cancel();
    for (const responder of [...this.responders.values()]) responder.close();
  }

  /** Has the peers told that there is something to ask for. */
  changed(origin = this.options.catalogues.own.origin): void {
    if (this.responders.size === 0) return;
    this.changedOrigins.add(origin);
    this.alarm.setBy(this.options.clock.now() + TELL_MS);
  }

  /** In a swarm most peers provide nothing, and their coming and going is no news to the others. */
  private standingChanged(): void {
    for (const { origin, cursor, header } of this.options.catalogues.all())
      if (cursor && header.roots.length > 0) this.changed(origin);
  }

  private accept(channel: Channel): void {
    const { peer } = channel;
    const { peers, follower, failed } = this.options;
    this.responders.get(peer)?.close();
    if (!peers.devices.isPaired(peer)) {
      channel.close('link');
      return;
    }
    const closed = (): void => void this.responders.delete(peer);
    this.responders.set(peer, new Responder(channel, this.handlers, { closed, failed }));
    follower.connect(peer);
  }

  private tell(): void {
    const origins = [...this.changedOrigins];
    this.changedOrigins.clear();
    for (const [peer, responder] of this.responders)
      if (origins.some((origin) => origin !== peer)) responder.tellOfChange();
  }

  private changes({ cursors, usedAt }: Params<'changes'>, peer: string): Result<'changes'> {
    const { catalogues, peers, uses, clock } = this.options;
    const now = clock.now();
    catalogues.own.update({ name: peers.name }, { isSaved: false });
    const reply: Changes[] = [];
    for (const catalogue of catalogues.all()) {
      const { origin, cursor, header } = catalogue;
      const isOwn = catalogue === catalogues.own;
      const isPassedOn = uses && origin !== peer && !header.isBehind && header.roots.length > 0;
      if (!cursor || !(isOwn || (isPassedOn && !catalogues.isUnpaired(catalogue)))) continue;
      const isLive = isOwn || this.passesCallsTo(origin);
      const changes = changesAfter(catalogue, cursors[origin], { now, isOwn, isLive });
      if (changes) reply.push(changes);
    }
    const used = (uses?.after(usedAt) ?? []).map(([path, at]): [string, number, number] => [
      path,
      at,
      Math.max(0, now - at),
    ]);
    return { catalogues: reply, used };
  }

  private async carryOut(
    method: 'look' | 'prepare',
    { origin, paths }: Params<'look'>,
    peer: string,
  ): Promise<boolean> {
    const { catalogues, follower, home } = this.options;
    if (origin !== catalogues.own.origin)
      return origin !== peer && this.passesCallsTo(origin) && follower.ask(method, origin, paths);
    await home?.[method](paths);
    return true;
  }

  private passesCallsTo(origin: string): boolean {
    const { peers, follower } = this.options;
    return peers.forwards && follower.linkTo(origin)?.state === 'live';
  }
}
