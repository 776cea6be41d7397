import type { Connection, Libp2p } from '@libp2p/interface';
import { type Cancel, MINUTE_MS, SECOND_MS, wallClock } from '../../util/clock.js';

const FIRST_RETRY_MS = 5 * SECOND_MS;
const MAX_RETRY_MS = 5 * MINUTE_MS;
/** Time for the router's stream to move, and for the two ends to agree that it has. */
const HANDOVER_MS = 2 * SECOND_MS;

export interface DirectDialer {
  /** Tries the device's own addresses, though it is connected through a relay. */
  dialDirect(peerId: string): Promise<unknown>;
  /** Moves the router's stream to this connection. */
  moveTo(connection: Connection): Promise<unknown>;
}

/** Replaces a relayed connection with a direct one as soon as there can be one. */
export class DirectUpgrades {
  private readonly timers = new Map<Connection, Cancel>();

  constructor(
    private readonly libp2p: Libp2p,
    private readonly dialer: DirectDialer,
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
      this.retryAfter(connection, FIRST_RETRY_MS);
      return;
    }
    const relayed = this.libp2p.getConnections(connection.remotePeer).filter(({ direct }) => !direct);
    if (relayed.length === 0) return;
    // Of two streams opened at once, both ends keep the lower id's. If this fails, the device is dialled anew.
    if (this.libp2p.peerId.toString() < connection.remotePeer.toString())
      this.dialer.moveTo(connection).catch(() => {});
    for (const old of relayed) {
      this.setTimer(old, HANDOVER_MS, () => {
        if (connection.status === 'open') old.abort(new Error('replaced by a direct connection'));
        else this.retryAfter(old, MAX_RETRY_MS);
      });
    }
  }

  /** Hole punching is for public addresses only, so it misses a device that is on the same network. */
  private retryAfter(relayed: Connection, delayMs: number): void {
    this.setTimer(relayed, delayMs, () => {
      this.retryAfter(relayed, Math.min(4 * delayMs, MAX_RETRY_MS));
      this.dialer.dialDirect(relayed.remotePeer.toString()).catch(() => {});
    });
  }

  private setTimer(connection: Connection, delayMs: number, task: () => void): void {
    this.timers.get(connection)?.();
    if (connection.status === 'open') this.timers.set(connection, wallClock.after(delayMs, task));
  }
}
