import type { Network } from '../../model/network.js';
import { isPeerId } from '../../peers/identity.js';
import { Alarm } from '../../util/alarm.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Catalogues } from '../catalogue/catalogues.js';
import { applyChanges } from './changes.js';
import { Link } from './link.js';
import { type Changes, MAX_ORIGINS, MAX_PATHS, type Result } from './messages.js';
import { deviceNameOf, type Peers } from './peers.js';

/** Each neighbour is asked this often even if it tells of no change, which is how one that hangs is noticed. */
const BEAT_MS = 10 * SECOND_MS;
/** A link that was in use is opened again soon, in case only its stream was lost. */
const REOPEN_MS = SECOND_MS;

export interface FollowerEvents {
  /** A link has come up, fallen silent or closed, or a catalogue has been read up to date. */
  state: undefined;
  used: { readonly path: string; readonly at: number; readonly device: string };
}

interface Neighbour {
  readonly link: Link;
  /** Whether it has answered a call, and so is known to speak this protocol. */
  isKnown: boolean;
  /** The origins that it passes on and that answer it. */
  carried: readonly string[];
  pulling: Promise<boolean>;
  nextPull: Promise<boolean> | undefined;
}

/** Keeps this node's copies of its paired devices' catalogues up to date. */
export class Follower {
  readonly events = new Emitter<FollowerEvents>();
  private readonly neighbours = new Map<string, Neighbour>();
  /** The neighbours that refused a link, as an earlier release does. They are tried again at the next beat. */
  private readonly refusing = new Set<string>();
  private readonly beat: Alarm;
  private readonly cancels: Cancel[] = [];
  private savedAt = 0;
  private isStopped = false;

  constructor(
    private readonly catalogues: Catalogues,
    private readonly peers: Peers,
    private readonly network: Pick<Network, 'id' | 'onReach' | 'trusts'>,
    private readonly clock: Clock,
    private readonly failed: (error: unknown) => void,
  ) {
    this.beat = new Alarm(clock, () => this.askAll());
  }

  start(): void {
    const pairingChanged = (peer: string): void => {
      this.catalogues.standingChanged();
      this.connect(peer);
    };
    this.cancels.push(
      this.network.onReach(() => this.connect()),
      this.peers.devices.onChange(pairingChanged),
    );
    this.askAll();
  }

  stop(): void {
    this.isStopped = true;
    this.beat.stop();
    for (const cancel of this.cancels) cancel();
    for (const { link } of [...this.neighbours.values()]) link.close();
    this.saveHeaders();
  }

  /** Opens a link to each paired neighbour that has none. `ready` is one that is known to take a link now. */
  connect(ready?: string): void {
    if (this.isStopped) return;
    const { peers } = this;
    const paired = new Set(peers.neighbours().filter((peer) => peers.devices.isPaired(peer)));
    for (const [peer, { link }] of [...this.neighbours]) if (!paired.has(peer)) link.close();
    for (const peer of this.refusing) if (peer === ready || !paired.has(peer)) this.refusing.delete(peer);
    for (const peer of paired) if (!this.neighbours.has(peer) && !this.refusing.has(peer)) this.open(peer);
  }

  /** The link to the origin itself, if it is a neighbour that speaks this protocol. */
  linkTo(origin: string): Link | undefined {
    const neighbour = this.neighbours.get(origin);
    const isExpected = neighbour?.link.state === 'silent' && this.catalogues.get(origin)?.cursor;
    return neighbour?.isKnown || isExpected ? neighbour?.link : undefined;
  }

  /** The neighbour through which an origin is followed: the origin itself, or one that it answers. */
  routeTo(origin: string): string | undefined {
    if (this.linkTo(origin)) return origin;
    for (const [peer, { carried, link }] of this.neighbours)
      if (link.state === 'live' && carried.includes(origin)) return peer;
    return undefined;
  }

  /** Undefined if its catalogue is not being followed. */
  stateOf(origin: string): 'live' | 'silent' | undefined {
    const route = this.routeTo(origin);
    return route === undefined ? undefined : this.linkTo(route)?.state === 'live' ? 'live' : 'silent';
  }

  /** Resolves when each paired neighbour has given its catalogues once, or has failed to. */
  async settled(): Promise<void> {
    this.connect();
    const unknown = [...this.neighbours.values()].filter(({ isKnown }) => !isKnown);
    await Promise.all(unknown.map((neighbour) => neighbour.nextPull ?? neighbour.pulling));
  }

  /** Has an origin look at paths or prepare them, and takes in what has changed. Says whether it did. */
  async ask(
    method: 'look' | 'prepare',
    origin: string,
    paths: readonly string[],
    isPrivate = false,
  ): Promise<boolean> {
    const route = this.routeTo(origin);
    const link = route === undefined || (isPrivate && route !== origin) ? undefined : this.linkTo(route);
    if (!link) return false;
    for (let start = 0; start === 0 || start < paths.length; start += MAX_PATHS)
      if (!(await link.call(method, { origin, paths: paths.slice(start, start + MAX_PATHS) }))) return false;
    return this.pull(route as string);
  }

  /** Takes in all that the neighbour has by now. Says whether it answered. */
  pull(peer: string): Promise<boolean> {
    const neighbour = this.neighbours.get(peer);
    if (!neighbour) return Promise.resolve(false);
    neighbour.nextPull ??= neighbour.pulling.then(() => {
      neighbour.nextPull = undefined;
      neighbour.pulling = this.pullAll(peer, neighbour).catch((error: unknown) => {
        this.failed(error);
        return false;
      });
      return neighbour.pulling;
    });
    return neighbour.nextPull;
  }

  private askAll(): void {
    const now = this.clock.now();
    this.refusing.clear();
    this.connect();
    for (const peer of this.neighbours.keys()) void this.pull(peer);
    if (now - this.savedAt >= MINUTE_MS) this.saveHeaders();
    this.beat.setBy(now + BEAT_MS);
  }

  /** The times in a header change with each beat, which is not worth a write each time. */
  private saveHeaders(): void {
    for (const catalogue of this.catalogues.all())
      if (catalogue.header.heardAt > this.savedAt) catalogue.update({});
    this.savedAt = this.clock.now();
  }

  private open(peer: string): void {
    const stateChanged = (): void => {
      if (link.state === 'closed') {
        this.neighbours.delete(peer);
        this.refusing.add(peer);
        if (neighbour.isKnown) this.beat.setBy(this.clock.now() + REOPEN_MS);
      }
      if (link.state === 'live') void this.pull(peer);
      if (neighbour.isKnown || link.state === 'silent') this.events.emit('state', undefined);
    };
    const link = new Link(this.peers.open(peer), this.clock, {
      stateChanged,
      changed: () => void this.pull(peer),
    });
    const neighbour: Neighbour = {
      link,
      isKnown: false,
      carried: [],
      pulling: Promise.resolve(false),
      nextPull: undefined,
    };
    this.neighbours.set(peer, neighbour);
    void this.pull(peer);
  }

  private async pullAll(peer: string, neighbour: Neighbour): Promise<boolean> {
    const { catalogues, clock } = this;
    for (let isBehind = true; isBehind; ) {
      const known = catalogues
        .others()
        .filter(({ origin, header }) => origin === peer || header.roots.length > 0);
      const cursors = Object.fromEntries(
        known.flatMap(({ origin, cursor }) => (cursor ? [[origin, cursor]] : [])),
      );
      const usedAt = catalogues.get(peer)?.header.usedAt ?? 0;
      const reply = await neighbour.link.call('changes', { cursors, usedAt });
      if (!reply || this.isStopped) return false;
      const offered = reply.catalogues.filter((changes) => this.takes(changes, peer, cursors));
      const taken = offered.filter((changes) =>
        applyChanges(catalogues.of(changes.origin), changes, clock.now()),
      );
      isBehind = taken.some((changes) => changes.isBehind);
      const own = catalogues.get(peer);
      if (own && !own.header.wasPaired) own.update({ wasPaired: true });
      if (own && reply.used.length > 0) this.noteUses(own, reply.used);
      const carried = offered.filter(({ isLive }) => isLive).map(({ origin }) => origin);
      const isNews = !neighbour.isKnown || carried.join() !== neighbour.carried.join();
      if (isBehind) continue;
      Object.assign(neighbour, { isKnown: true, carried });
      if (isNews) this.events.emit('state', undefined);
    }
    return true;
  }

  private noteUses(catalogue: Catalogue, uses: Result<'changes'>['used']): void {
    const device = deviceNameOf(catalogue, this.peers) || catalogue.origin;
    catalogue.update({ usedAt: Math.max(catalogue.header.usedAt, ...uses.map(([, at]) => at)) });
    for (const [path, , ageMs] of uses)
      this.events.emit('used', { path, at: this.clock.now() - ageMs, device });
  }

  /** What a neighbour passes on counts only while the origin itself is not a neighbour. */
  private takes({ origin }: Changes, peer: string, asked: Readonly<Record<string, unknown>>): boolean {
    const { catalogues, network } = this;
    const catalogue = catalogues.get(origin);
    if (origin === network.id || !network.trusts(origin) || !isPeerId(origin)) return false;
    if (origin === peer) return true;
    const hasMovedOn =
      Boolean(catalogue?.header.roots.length) && String(asked[origin]) !== String(catalogue?.cursor);
    if (this.neighbours.has(origin) || hasMovedOn) return false;
    return catalogue ? !catalogues.isUnpaired(catalogue) : catalogues.others().length < MAX_ORIGINS - 1;
  }
}
