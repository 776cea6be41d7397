import type { Connection, Libp2p, PeerId } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { DaypackError, messageOf } from '../../model/errors.js';
import type { Timer } from '../../util/clock.js';
import { TIMING } from '../limits.js';
import type { Router } from '../router.js';
import { peerOfAddress } from './addresses.js';
import { DIAL_TIMEOUT_MS, PROTOCOL } from './create-libp2p.js';
import { Deadlines } from './deadlines.js';
import { StreamChannel } from './stream-channel.js';

export type Target = Multiaddr | PeerId;

/** Makes a peer a neighbour. Dials of one target at once share one attempt. */
export class Dialer {
  private readonly dials = new Map<string, Promise<string>>();
  /** One stream is opened to a peer at a time: of two opened at once, each end might keep a different one. */
  private readonly openings = new Map<string, Promise<void>>();
  private readonly deadlines = new Deadlines();

  constructor(
    private readonly node: Libp2p,
    private readonly router: Router,
  ) {}

  /** Gives the peer's id once its topics have come. Queries wait a little for a dial that `isAwaited`. */
  dial(target: Target, isAwaited: boolean): Promise<string> {
    const key = target.toString();
    const dial = singleFlight(this.dials, key, () =>
      this.deadlines
        .run(DIAL_TIMEOUT_MS, (signal) => this.connect(target, signal))
        .catch((error: unknown) => {
          this.router.counters.failedDials++;
          throw new DaypackError(`cannot reach ${key}: ${describeDialFailure(error)}`);
        }),
    );
    return isAwaited ? dial.finally(this.router.reach.hold(TIMING.settleMs)) : dial;
  }

  abortAll(): void {
    this.dials.clear();
    this.openings.clear();
    this.deadlines.abortAll();
  }

  private async connect(target: Target, signal: AbortSignal): Promise<string> {
    let peer = 'getComponents' in target ? peerOfAddress(target) : target.toString();
    if (peer === undefined || this.router.stateOf(peer) === 'absent') {
      this.router.counters.dials++;
      const connection = await this.node.dial(target, { signal });
      peer = connection.remotePeer.toString();
      if (this.router.stateOf(peer) === 'absent') {
        await singleFlight(this.openings, peer, () => this.open(connection, signal));
      }
    }
    await this.waitForTopics(peer, signal);
    return peer;
  }

  private async open(connection: Connection, signal: AbortSignal): Promise<void> {
    try {
      const stream = await connection.newStream(PROTOCOL, { signal });
      this.router.attach(new StreamChannel(stream, connection));
    } catch (error) {
      if (this.router.stateOf(connection.remotePeer.toString()) !== 'absent') return;
      // Left open, a dead connection would be handed to every later dial.
      connection.abort(new Error(messageOf(error)));
      throw error;
    }
  }

  /** When dials cross, the channel that loses may close just before the other arrives, so a gap is waited out. */
  private waitForTopics(peer: string, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      let gap: Timer | undefined;
      const end = (error?: unknown): void => {
        cancel();
        clearTimeout(gap);
        signal.removeEventListener('abort', abort);
        if (error) reject(error);
        else resolve();
      };
      const abort = (): void => end(signal.reason);
      const check = (): void => {
        const state = this.router.stateOf(peer);
        if (signal.aborted) abort();
        else if (state === 'listed') end();
        else if (state === 'absent') gap ??= setTimeout(() => end(new Error('it hung up')), TIMING.hedgeMs);
        else {
          clearTimeout(gap);
          gap = undefined;
        }
      };
      const cancel = this.router.onReach(check);
      signal.addEventListener('abort', abort);
      check();
    });
  }
}

/** Runs `start` unless a task with this key is running, whose result is then shared. */
function singleFlight<T>(running: Map<string, Promise<T>>, key: string, start: () => Promise<T>): Promise<T> {
  const task: Promise<T> =
    running.get(key) ??
    start().finally(() => {
      if (running.get(key) === task) running.delete(key);
    });
  running.set(key, task);
  return task;
}

function describeDialFailure(error: unknown): string {
  const message = messageOf(error);
  if (message.includes('ECONNREFUSED'))
    return 'nothing listens there; check the address and that the peer is running';
  switch (error instanceof Error && error.name) {
    case 'UnsupportedProtocolError':
      return `it does not speak ${PROTOCOL}; run the same major release on both`;
    case 'EncryptionFailedError':
      return `the handshake failed (${message}); check the peer id, and that both have the same swarm key or none`;
    default:
      return message;
  }
}
