import type { Connection, Libp2p } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { DaypackError, messageOf } from '../../../model/errors.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Timer } from '../../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../../limits.js';
import type { Router } from '../../router.js';
import { TRANSPORTS, transportOf, withoutPeerId } from '../addresses.js';
import { DIAL_TIMEOUT_MS, PROTOCOL } from '../create-libp2p.js';
import { Deadlines } from '../deadlines.js';
import { findConnection } from '../find-connection.js';
import type { Gate } from '../gate.js';
import { StreamChannel } from '../stream-channel.js';
import { describeDialFailure, NOT_PAIRED } from './dial-failure.js';
import { raceAddresses } from './race-addresses.js';

const MAX_ADDRESSES = 16;

export interface DialTarget {
  /** Who must answer, if that is known. */
  readonly peerId?: string;
  /** The likeliest first. */
  readonly addresses: readonly Multiaddr[];
}

/** Makes a peer a neighbour. Dials of one target at once share one attempt. */
export class Dialer {
  /** By peer id, why its last dial failed. */
  readonly failures = new BoundedMap<string, string>(PEER_LIMITS.connections);
  private readonly dials = new Map<string, Promise<string>>();
  /** One stream is opened to a peer at a time: of two opened at once, each end might keep a different one. */
  private readonly openings = new Map<string, Promise<void>>();
  private readonly deadlines = new Deadlines();

  constructor(
    private readonly node: Libp2p,
    private readonly router: Router,
    private readonly gate: Gate,
    /** Hears who answered, before any of its data arrives. */
    private readonly onAnswer: (target: DialTarget, peerId: string) => void,
    /** The addresses through relays, which are tried last. */
    private readonly circuitsTo: (peerId: string) => Multiaddr[],
  ) {}

  /** Gives the peer's id once its topics have come. Queries wait a little for a dial that `isAwaited`. */
  dial(target: DialTarget, isAwaited: boolean): Promise<string> {
    const dial = singleFlight(this.dials, `${target.peerId} ${target.addresses.join(' ')}`, () =>
      this.attempt(target, (signal) => this.makeNeighbour(target, signal)),
    );
    return isAwaited ? dial.finally(this.router.reach.hold(TIMING.settleMs)) : dial;
  }

  /** A connection with no channel of the router's on it yet. */
  connect(target: DialTarget): Promise<Connection> {
    return this.attempt(target, (signal) => this.connectionTo(target, signal));
  }

  existing(peerId: string | undefined): Connection | undefined {
    return findConnection(this.node, peerId);
  }

  /** A new connection at the target's own addresses, whatever connection there already is. */
  connectDirectly(target: DialTarget): Promise<Connection> {
    return this.deadlines.run(DIAL_TIMEOUT_MS, (signal) => this.race(target, [], signal));
  }

  /** Opens the router's stream on this connection, in place of the one that it has. */
  moveTo(connection: Connection): Promise<void> {
    return this.deadlines.run(DIAL_TIMEOUT_MS, (signal) => this.open(connection, signal));
  }

  abortAll(): void {
    this.dials.clear();
    this.openings.clear();
    this.deadlines.abortAll();
  }

  private async attempt<T>(
    { peerId, addresses }: DialTarget,
    task: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    try {
      const result = await this.deadlines.run(DIAL_TIMEOUT_MS, task);
      if (peerId) this.failures.delete(peerId);
      return result;
    } catch (error) {
      this.router.counters.failedDials++;
      const cause = describeDialFailure(error);
      if (peerId) this.failures.set(peerId, cause);
      throw new DaypackError(`cannot reach ${addresses.join(' or ') || peerId}: ${cause}`, {
        code: 'UNREACHABLE',
      });
    }
  }

  private async makeNeighbour(target: DialTarget, signal: AbortSignal): Promise<string> {
    let peer = target.peerId;
    if (peer === undefined || this.router.stateOf(peer) === 'absent') {
      this.router.counters.dials++;
      const connection = await this.connectionTo(target, signal);
      peer = connection.remotePeer.toString();
      if (!this.gate.isWelcome(peer)) throw new Error(NOT_PAIRED);
      this.onAnswer(target, peer);
      if (this.router.stateOf(peer) === 'absent') {
        await singleFlight(this.openings, peer, () => this.open(connection, signal));
      }
    }
    await this.waitForTopics(peer, signal);
    return peer;
  }

  private async connectionTo({ peerId, addresses }: DialTarget, signal: AbortSignal): Promise<Connection> {
    const existing = this.existing(peerId);
    if (existing) return existing;
    const circuits = peerId === undefined ? [] : this.circuitsTo(peerId);
    return this.race({ peerId, addresses }, circuits, signal).catch((error: unknown) => {
      // The peer may have dialled this node meanwhile.
      const crossed = signal.aborted ? undefined : this.existing(peerId);
      if (crossed) return crossed;
      throw error;
    });
  }

  private race(
    { peerId, addresses }: DialTarget,
    circuits: readonly Multiaddr[],
    signal: AbortSignal,
  ): Promise<Connection> {
    return raceAddresses({
      addresses: [
        ...addresses.slice(0, MAX_ADDRESSES).sort((a, b) => speedRank(a) - speedRank(b)),
        ...circuits,
      ],
      signal,
      discard: closeIfIdle,
      attempt: async (address, attemptSignal) => {
        // Given the peer id, libp2p would try all of a peer's addresses in turn. So it is checked here instead.
        const bare = circuits.includes(address) ? address : withoutPeerId(address);
        const connection = await this.gate.approve(bare, () =>
          this.node.dial(bare, { signal: attemptSignal }),
        );
        if (peerId === undefined || connection.remotePeer.toString() === peerId) return connection;
        closeIfIdle(connection);
        throw new Error(`another peer answers there, ${connection.remotePeer}; check the peer id`);
      },
    });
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

function speedRank(address: Multiaddr): number {
  return TRANSPORTS.indexOf(transportOf(address));
}

/** libp2p hands out a connection that it already has to an address, and that one may be in use. */
function closeIfIdle(connection: Connection): void {
  if (!connection.streams.some(({ protocol }) => protocol === PROTOCOL))
    connection.abort(new Error('not needed'));
}
