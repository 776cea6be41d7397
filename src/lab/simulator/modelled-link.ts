import type { Fetched, Held } from '../../model/answer.js';
import type { FetchOptions } from '../../model/network.js';
import { type Clock, SECOND_MS } from '../../util/clock.js';
import type { Peer } from './peer.js';

/** `missing`: an outage came first, or the answer is not fresh enough. `large`: it is over `maxBytes`. */
export type ModelledReply = Fetched | 'absent' | 'missing' | 'large';

/**
 * One peer's modelled link. A reply takes a round trip, and then the answer's size over the slower end. Explicit
 * transfers queue behind each other, and prefetches behind everything.
 */
export class ModelledLink {
  private explicitBusyUntil = -Infinity;
  private busyUntil = -Infinity;

  constructor(
    private readonly self: Peer,
    private readonly clock: Clock,
  ) {}

  /** Waits as long as the reply takes. */
  async receive(
    { peer, hops }: { readonly peer: Peer; readonly hops: number },
    offered: Held | undefined,
    { signal, implicit, maxBytes = Infinity, freshPast = -Infinity }: FetchOptions,
    askedAt: number,
  ): Promise<ModelledReply> {
    const { self, clock } = this;
    const held = offered && offered.freshUntil > freshPast ? offered : undefined;
    const firstByteAt = clock.now() + self.link.latencyMs + peer.link.latencyMs * hops;
    const sent = held !== undefined && held.answer.sizeBytes <= maxBytes;
    const lastByteAt = sent ? this.reserve(firstByteAt, held.answer.sizeBytes, peer, implicit) : firstByteAt;
    await this.wait(lastByteAt - clock.now(), signal);
    if (!self.online || !peer.online) return 'missing';
    if (!offered) return 'absent';
    if (!held || held.freshUntil <= clock.now()) return 'missing';
    if (!sent) return 'large';
    const { answer, freshUntil } = held;
    const connectMs = firstByteAt - askedAt;
    return { answer, freshUntil, from: peer.name, hops, connectMs, latencyMs: lastByteAt - askedAt };
  }

  private reserve(readyAt: number, sizeBytes: number, from: Peer, implicit = false): number {
    const bytesPerSecond = Math.min(this.self.link.bytesPerSecond, from.link.bytesPerSecond);
    const startAt = Math.max(readyAt, implicit ? this.busyUntil : this.explicitBusyUntil);
    const endAt = startAt + Math.ceil((sizeBytes * SECOND_MS) / bytesPerSecond);
    if (!implicit) this.explicitBusyUntil = endAt;
    this.busyUntil = Math.max(this.busyUntil, endAt);
    return endAt;
  }

  private wait(delayMs: number, signal: AbortSignal | undefined): Promise<void> {
    const { clock } = this;
    if (!signal) return new Promise((resolve) => clock.after(delayMs, resolve));
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        cancel();
        reject(signal.reason);
      };
      const cancel = clock.after(delayMs, () => {
        signal.removeEventListener('abort', abort);
        resolve();
      });
      signal.addEventListener('abort', abort, { once: true });
    });
  }
}
