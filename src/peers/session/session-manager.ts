import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import type { AskerContext } from '../requests/attempt.js';
import type { RequestHandler } from '../requests/request-handler.js';
import type { Announcer } from '../routing/announcer.js';
import type { Channel, CloseReason } from './channel.js';
import type { IncomingRequest } from './incoming.js';
import { Session, type SessionOwner } from './session.js';

/** Two links made this close together are taken to be the two ends dialling at once. */
const CROSSED_DIALS_MS = 5 * SECOND_MS;

/** Keeps the directory to one live session for each neighbour. */
export class SessionManager implements SessionOwner {
  private readonly sessions: Map<string, Session>;
  /** The sessions whose first announcements are awaited. */
  private readonly unannounced = new Map<Session, Cancel>();
  private readonly bannedUntil = new BoundedMap<string, number>(PEER_LIMITS.connections);
  private cancelBeat: Cancel | undefined;

  constructor(
    private readonly context: AskerContext,
    private readonly handler: RequestHandler,
    private readonly announcer: Announcer,
  ) {
    this.sessions = context.directory.sessions;
  }

  attach(channel: Channel): void {
    const { wireClock, reach, keys } = this.context;
    if ((this.bannedUntil.get(channel.peer) ?? -Infinity) > wireClock.now()) {
      channel.close('peer');
      return;
    }
    const old = this.sessions.get(channel.peer);
    // Both ends must keep the same link: the one that the lower id opened. Else the old link is a dead one.
    const isCrossed =
      old && old.channel.outbound !== channel.outbound && wireClock.now() - old.openedAt < CROSSED_DIALS_MS;
    if (isCrossed && channel.outbound !== keys.id < channel.peer) {
      channel.close('link');
      return;
    }
    const session = new Session(this.context, channel, this);
    this.unannounced.set(session, reach.expect(TIMING.settleMs));
    this.sessions.delete(channel.peer);
    this.announcer.greet(session);
    this.sessions.set(channel.peer, session);
    this.context.directory.changed();
    old?.close('link');
    this.cancelBeat ??= wireClock.after(TIMING.beatMs, () => this.beat());
    reach.notify();
  }

  closeAll(reason: CloseReason): void {
    const sessions = [...this.sessions.values()];
    // All leave the directory first, or each one's requests would move on to the next.
    this.sessions.clear();
    this.context.directory.changed();
    for (const session of sessions) session.close(reason);
  }

  /** The peer may have been paired or unpaired, or have become an own device. */
  deviceChanged(peer: string): void {
    this.context.directory.changed();
    const session = this.sessions.get(peer);
    if (session && session.isPaired !== this.context.devices.isPaired(peer)) {
      session.isPaired = !session.isPaired;
      this.announcer.routesChanged(session.announced.origins());
      this.announcer.greet(session);
      if (session.isPaired) this.handler.providersChanged();
      else session.incoming.failPaired();
    }
    this.context.reach.notify();
  }

  serve(request: IncomingRequest): void {
    this.handler.serve(request);
  }

  announcementsChanged(session: Session, origins: readonly string[]): void {
    if (origins.length > 0) this.context.directory.changed();
    this.announcer.routesChanged(origins);
    if (session.announced.isComplete && this.unannounced.has(session)) {
      this.context.reach.expect(TIMING.routeGraceMs);
      this.stopAwaiting(session);
    }
    this.context.reach.notify();
  }

  closed(session: Session, misbehaved: boolean): void {
    const { peer } = session;
    if (this.sessions.get(peer) === session) this.sessions.delete(peer);
    this.context.directory.changed();
    if (misbehaved) this.bannedUntil.set(peer, this.context.wireClock.now() + TIMING.banMs);
    if (this.sessions.size === 0) {
      this.cancelBeat?.();
      this.cancelBeat = undefined;
    }
    this.announcer.forget(session);
    this.announcer.routesChanged(session.announced.origins());
    this.stopAwaiting(session);
    this.context.reach.notify();
  }

  private stopAwaiting(session: Session): void {
    const release = this.unannounced.get(session);
    this.unannounced.delete(session);
    release?.();
  }

  private beat(): void {
    this.cancelBeat = this.context.wireClock.after(TIMING.beatMs, () => this.beat());
    this.announcer.beat();
    for (const session of [...this.sessions.values()]) session.beat();
  }
}
