import { SECOND_MS, type Timer } from '../../../util/clock.js';
import type { Router } from '../../router.js';
import type { Dialer, DialTarget } from './dialer.js';

const MIN_DELAY_MS = 250;
const MAX_DELAY_MS = 15 * SECOND_MS;
/** The delay is this share of the time that the peer has been away, so one that restarts is found within seconds. */
const DELAY_SHARE = 0.05;
/** Each delay is changed at random by up to this share of itself. */
const JITTER = 0.25;

interface RedialTarget {
  /** Read at each dial, since a paired device's addresses change. */
  readonly current: () => DialTarget;
  /** Who must answer, or else who answered last. */
  peer?: string;
  connectedAt: number;
  /** When its last lasting connection ended. */
  lostAt: number;
  isDialling: boolean;
  isDropped: boolean;
  timer?: Timer;
}

/** Stays connected to each target that it is given. libp2p's keep-alive tag gives up after five tries; this never does. */
export class Redialer {
  private readonly targets = new Map<string, RedialTarget>();
  private isPaused = false;

  constructor(
    private readonly dialer: Dialer,
    private readonly router: Router,
  ) {
    router.onReach(() => {
      for (const target of this.targets.values()) this.schedule(target);
    });
  }

  /** Dials the target in a moment, and whenever it is lost. */
  keep(key: string, current: () => DialTarget): void {
    if (this.targets.has(key)) return;
    const target = {
      current,
      peer: current().peerId,
      connectedAt: 0,
      lostAt: performance.now(),
      isDialling: false,
      isDropped: false,
    };
    this.targets.set(key, target);
    this.schedule(target);
  }

  /** Dials a kept target without delay. Rejects if that fails, and goes on trying all the same. */
  async dialNow(key: string): Promise<void> {
    const target = this.targets.get(key);
    if (target && !this.isPaused) await this.dial(target, true);
  }

  drop(key: string): void {
    const target = this.targets.get(key);
    if (!target) return;
    target.isDropped = true;
    this.unschedule(target);
    this.targets.delete(key);
  }

  pause(): void {
    this.isPaused = true;
    for (const target of this.targets.values()) this.unschedule(target);
  }

  /** Dials every target at once. */
  async resume(): Promise<void> {
    this.isPaused = false;
    await Promise.allSettled([...this.targets.values()].map((target) => this.dial(target, true)));
  }

  private async dial(target: RedialTarget, isAwaited: boolean): Promise<void> {
    this.unschedule(target);
    target.isDialling = true;
    try {
      target.peer = await this.dialer.dial(target.current(), isAwaited);
      target.connectedAt = performance.now();
    } finally {
      target.isDialling = false;
      this.schedule(target);
    }
  }

  private schedule(target: RedialTarget): void {
    if (this.isPaused || target.isDialling || target.isDropped) return;
    if (target.peer && this.router.stateOf(target.peer) !== 'absent') {
      this.unschedule(target);
      target.connectedAt ||= performance.now();
      return;
    }
    if (target.timer) return;
    // Only a connection that lasted resets the delay, so a peer that accepts and hangs up is not dialled in a loop.
    const now = performance.now();
    if (target.connectedAt && now - target.connectedAt > SECOND_MS) target.lostAt = now;
    target.connectedAt = 0;
    const meanMs = Math.min(MIN_DELAY_MS + DELAY_SHARE * (now - target.lostAt), MAX_DELAY_MS);
    // The jitter keeps the peers of a node that restarts from all dialling it at once.
    const delayMs = meanMs * (1 + JITTER * (2 * Math.random() - 1));
    target.timer = setTimeout(() => this.dial(target, false).catch(() => {}), delayMs);
  }

  private unschedule(target: RedialTarget): void {
    clearTimeout(target.timer);
    target.timer = undefined;
  }
}
