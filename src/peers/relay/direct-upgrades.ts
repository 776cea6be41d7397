import type { Connection, Libp2p } from '@libp2p/interface';
import { type Cancel, MINUTE_MS, SECOND_MS, wallClock } from '../../util/clock.js';
import { DIAL_TIMEOUT_MS } from '../libp2p/create-libp2p.js';
import type { HolePuncher } from './hole-punching.js';

const FIRST_RETRY_MS = 5 * SECOND_MS;
const MAX_RETRY_MS = 5 * MINUTE_MS;
/** Time for the router's stream to move, and for the two ends to agree that it has. */
const HANDOVER_MS = 2 * SECOND_MS;
const REPLACED = 'replaced by a direct connection';

export interface DirectDialer {
  /** Tries the device's own addresses, though it is connected through a relay. */
  dialDirect(peerId: string): Promise<unknown>;
  /** Moves the router's stream to this connection. */
  moveTo(connection: Connection): Promise<unknown>;
  /** Makes a query that finds nobody to ask wait for a new stream, for at most this long. */
  expectStream(longestMs: number): void;
}

/** Replaces a relayed connection with a direct one as soon as there can be one. */
export class DirectUpgrades {
  private readonly timers = new Map<Connection, Cancel>();

  constructor(
    private readonly libp2p: Libp2p,
    private readonly dialer: DirectDialer,
    private readonly puncher: HolePuncher,
  ) {
    libp2p.addEventListener('connection:open', ({ detail }) => this.opened(detail));
    libp2p.addEventListener('connection:close', ({ detail }) => {
      this.timers.get(detail)?.();
      this.timers.delete(detail);
    });
  }

  stop(): void {
    for (const cancel of this.timers.values()) cancel();
  }

  private opened(connection: Connection): void {
    if (!connection.direct) {
      // A dial through a relay may end just after a direct one. An older direct connection may be dead, though.
      const isNewAndDirect = ({ direct, status, timeline }: Connection): boolean =>
        direct && status === 'open' && connection.timeline.open - timeline.open < DIAL_TIMEOUT_MS;
      if (this.libp2p.getConnections(connection.remotePeer).some(isNewAndDirect))
        connection.abort(new Error(REPLACED));
      else this.retryAfter(connection, FIRST_RETRY_MS);
      return;
    }
    const relayed = this.libp2p.getConnections(connection.remotePeer).filter(({ direct }) => !direct);
    if (relayed.length === 0) return;
    // The other end may close the old stream a moment before this one has the new.
    this.dialer.expectStream(HANDOVER_MS);
    // Of two streams opened at once, both ends keep the lower id's. If this fails, the device is dialled anew.
    if (this.libp2p.peerId.toString() < connection.remotePeer.toString())
      this.dialer.moveTo(connection).catch(() => {});
    for (const old of relayed) {
      this.setTimer(old, HANDOVER_MS, () => {
        if (connection.status === 'open') old.abort(new Error(REPLACED));
        else this.retryAfter(old, MAX_RETRY_MS);
      });
    }
  }

  /** Hole punching is for public addresses only, so a device that may be on the same network is dialled too. */
  private retryAfter(relayed: Connection, delayMs: number): void {
    this.setTimer(relayed, delayMs, () => {
      this.retryAfter(relayed, Math.min(4 * delayMs, MAX_RETRY_MS));
      void Promise.allSettled([
        this.dialer.dialDirect(relayed.remotePeer.toString()),
        this.puncher.retry(relayed),
      ]);
    });
  }

  private setTimer(connection: Connection, delayMs: number, task: () => void): void {
    this.timers.get(connection)?.();
    if (connection.status === 'open') this.timers.set(connection, wallClock.after(delayMs, task));
  }
}
