import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import type { Asking } from '../requests/attempt.js';
import type { RequestHandler } from '../requests/request-handler.js';
import type { Channel, CloseReason } from '../session/channel.js';
import type { Exchange } from '../session/incoming.js';
import { Session, type SessionOwner } from '../session/session.js';
import type { Announcer } from './announcer.js';

/** Two links made this close together are taken to be the two ends dialling at once. */
const CROSSED_DIALS_MS = 5 * SECOND_MS;

/** Keeps the directory to one live session for each neighbour. */
export class Neighbourhood implements SessionOwner {
  private readonly sessions: Map<string, Session>;
  /** The sessions whose first announcements are awaited. */
  private readonly newcomers = new Map<Session, Cancel>();
  private readonly bannedUntil = new BoundedMap<string, number>(PEER_LIMITS.connections);
  private cancelBeat: Cancel | undefined;

  constructor(
    private readonly asking: Asking,
    private readonly server: RequestHandler,
    private readonly announcer: Announcer,
  ) {
    this.sessions = asking.directory.sessions;
  }

  attach(link: Channel): void {
    const { wireClock, reach, keys } = this.asking;
    if ((this.bannedUntil.get(link.peer) ?? -Infinity) > wireClock.now()) {
      link.close('peer');
      return;
    }
    const old = this.sessions.get(link.peer);
    // Both ends must keep the same link: the one that the lower id opened. Else the old link is a dead one.
    const isCrossed =
      old && old.link.outbound !== link.outbound && wireClock.now() - old.openedAt < CROSSED_DIALS_MS;
    if (isCrossed && link.outbound !== keys.id < link.peer) {
      link.close('link');
      return;
    }
    const session = new Session(this.asking, link, this);
    this.newcomers.set(session, reach.hold(TIMING.settleMs));
    this.sessions.delete(link.peer);
    this.announcer.greet(session);
    this.sessions.set(link.peer, session);
    old?.close('link');
    this.cancelBeat ??= wireClock.after(TIMING.beatMs, () => this.beat());
    reach.notify();
  }

  closeAll(parting: CloseReason): void {
    const sessions = [...this.sessions.values()];
    // All leave the directory first, or each one's requests would move on to the next.
    this.sessions.clear();
    for (const session of sessions) session.close(parting);
  }

  serve(exchange: Exchange): void {
    this.server.serve(exchange);
  }

  listed(session: Session, origins: readonly string[]): void {
    this.announcer.routesChanged(origins);
    if (session.listing.isComplete && this.newcomers.has(session)) {
      this.asking.reach.hold(TIMING.routeGraceMs);
      this.welcome(session);
    }
    this.asking.reach.notify();
  }

  closed(session: Session, misbehaved: boolean): void {
    const { peer } = session;
    if (this.sessions.get(peer) === session) this.sessions.delete(peer);
    if (misbehaved) this.bannedUntil.set(peer, this.asking.wireClock.now() + TIMING.banMs);
    if (this.sessions.size === 0) {
      this.cancelBeat?.();
      this.cancelBeat = undefined;
    }
    this.announcer.routesChanged(session.listing.origins());
    this.welcome(session);
    this.asking.reach.notify();
  }

  private welcome(session: Session): void {
    const release = this.newcomers.get(session);
    this.newcomers.delete(session);
    release?.();
  }

  private beat(): void {
    this.cancelBeat = this.asking.wireClock.after(TIMING.beatMs, () => this.beat());
    this.announcer.beat();
    for (const session of [...this.sessions.values()]) session.beat();
  }
}
