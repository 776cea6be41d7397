import type { Channel } from '../../../src/peers/session/channel.js';
import type { Clock } from '../../../src/util/clock.js';

/** When the bytes sent now will arrive, in pieces; nothing if they never will. */
export type Carry = (bytes: Uint8Array, from: string) => readonly { bytes: Uint8Array; delayMs: number }[];

/** One end of a cable. Like TCP it keeps bytes in order, so one late piece holds up all behind it. */
class End implements Channel {
  other!: End;
  isOpen = true;
  private onBytes: ((bytes: Uint8Array) => void) | undefined;
  private onClose: (() => void) | undefined;
  private busyUntil = 0;

  constructor(
    private readonly cable: Cable,
    readonly peer: string,
    readonly outbound: boolean,
  ) {}

  listen(onBytes: (bytes: Uint8Array) => void, onClose: () => void): void {
    this.onBytes = onBytes;
    this.onClose = onClose;
  }

  send(bytes: Uint8Array): void {
    if (!this.isOpen || this.cable.isDead) return;
    for (const piece of this.cable.carry(bytes, this.other.peer)) {
      this.deliver(piece.delayMs, () => this.other.isOpen && this.other.onBytes?.(piece.bytes));
    }
  }

  close(): void {
    this.isOpen = false;
    if (!this.cable.isDead) this.deliver(1, () => this.other.hangUp());
  }

  hangUp(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.onClose?.();
  }

  private deliver(delayMs: number, task: () => void): void {
    const { clock } = this.cable;
    this.busyUntil = Math.max(this.busyUntil, clock.now() + delayMs);
    clock.after(this.busyUntil - clock.now(), task);
  }
}

interface Node {
  readonly id: string;
  attach(link: Channel): void;
}

/** A simulated connection, dialled by the first node. Times must be whole milliseconds, to keep their order. */
export class Cable {
  /** Set it to lose everything from now on, with neither end told: a peer that walked out of range. */
  isDead = false;
  /** The other streams of the same connection, which break with it. */
  readonly streams: Cable[] = [];
  readonly ends: readonly [End, End];

  constructor(
    readonly clock: Clock,
    dialer: Node,
    listener: Node,
    readonly carry: Carry = (bytes) => [{ bytes, delayMs: 1 }],
  ) {
    const [near, far] = [new End(this, listener.id, true), new End(this, dialer.id, false)];
    [near.other, far.other] = [far, near];
    this.ends = [near, far];
    dialer.attach(near);
    listener.attach(far);
  }

  get isOpen(): boolean {
    return !this.isDead && this.ends.every((end) => end.isOpen);
  }

  /** Breaks it, and both ends know at once. */
  reset(): void {
    for (const end of this.ends) end.hangUp();
    for (const stream of this.streams) stream.reset();
  }

  /** Loses everything from now on, on every stream. */
  fallSilent(): void {
    for (const cable of [this, ...this.streams]) cable.isDead = true;
  }
}
