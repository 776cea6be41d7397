import type { Multiaddr } from '@multiformats/multiaddr';
import { SECOND_MS } from '../../util/clock.js';
import type { Router } from '../router.js';
import type { Dialer } from './dialer.js';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 15 * SECOND_MS;

interface Kept {
  readonly address: Multiaddr;
  /** Whoever answered there last. */
  peer?: string;
  linkedAt: number;
  delayMs: number;
  isDialling: boolean;
  timer?: NodeJS.Timeout;
}

/** Keeps a link to each address that it is given. libp2p's keep-alive tag gives up after five tries; this never does. */
export class Redialer {
  private readonly kept = new Map<string, Kept>();
  private isPaused = false;

  constructor(
    private readonly dialer: Dialer,
    private readonly router: Router,
  ) {
    router.onReach(() => {
      for (const kept of this.kept.values()) this.schedule(kept);
    });
  }

  /** Rejects if the first dial fails, and goes on trying all the same. */
  async keep(address: Multiaddr): Promise<void> {
    const kept = this.kept.get(address.toString()) ?? {
      address,
      linkedAt: 0,
      delayMs: FIRST_DELAY_MS,
      isDialling: false,
    };
    this.kept.set(address.toString(), kept);
    if (!this.isPaused) await this.dial(kept, true);
  }

  pause(): void {
    this.isPaused = true;
    for (const kept of this.kept.values()) this.unschedule(kept);
  }

  /** Dials every address at once. */
  async resume(): Promise<void> {
    this.isPaused = false;
    await Promise.allSettled([...this.kept.values()].map((kept) => this.dial(kept, true)));
  }

  private async dial(kept: Kept, isAwaited: boolean): Promise<void> {
    this.unschedule(kept);
    kept.isDialling = true;
    try {
      kept.peer = await this.dialer.dial(kept.address, isAwaited);
      kept.linkedAt = performance.now();
    } finally {
      kept.isDialling = false;
      this.schedule(kept);
    }
  }

  private schedule(kept: Kept): void {
    if (this.isPaused || kept.isDialling) return;
    if (kept.peer && this.router.stateOf(kept.peer) !== 'absent') {
      this.unschedule(kept);
      kept.linkedAt ||= performance.now();
      return;
    }
    if (kept.timer) return;
    // Only a link that lasted resets the delay, so a peer that accepts and hangs up is not dialled in a loop.
    if (kept.linkedAt && performance.now() - kept.linkedAt > SECOND_MS) kept.delayMs = FIRST_DELAY_MS;
    kept.linkedAt = 0;
    // The jitter keeps the peers of a node that restarts from all dialling it at once.
    const delayMs = kept.delayMs * (0.75 + Math.random() / 2);
    kept.delayMs = Math.min(2 * kept.delayMs, MAX_DELAY_MS);
    kept.timer = setTimeout(() => this.dial(kept, false).catch(() => {}), delayMs);
  }

  private unschedule(kept: Kept): void {
    clearTimeout(kept.timer);
    kept.timer = undefined;
  }
}
