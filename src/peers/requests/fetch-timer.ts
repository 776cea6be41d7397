import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../limits.js';

/** A transfer that has been quiet this long no longer keeps the next candidate from being asked. */
const QUIET_TRANSFER_MS = 5 * SECOND_MS;

export interface FetchTimerListener {
  /** It is time to ask the next candidate as well. */
  hedge(): void;
  timedOut(): void;
}

/** When a hedged fetch asks its next candidate, and when it gives up. */
export class FetchTimer {
  /** How long a reply may take to begin, once other parts are waiting for this one. */
  patienceMs = Infinity;
  private hedgeAt = 0;
  private deadline = 0;
  /** When the patience runs out. */
  private cutoff = Infinity;
  private cancelTimer: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly listener: FetchTimerListener,
  ) {}

  /** Another candidate has been asked, and gets the full time. */
  asked(): void {
    this.deadline = this.clock.now() + TIMING.timeoutMs;
  }

  /** The patience counts from here, since time in this node's own queue is not the peer's doing. */
  sent(): void {
    this.cutoff = Math.min(this.cutoff, this.clock.now() + this.patienceMs);
  }

  /** Bytes buy time at the slowest rate allowed, so a peer that drips an answer cannot hold the query. */
  progress(bytes: number): void {
    const now = this.clock.now();
    const boughtMs = (bytes * SECOND_MS) / PEER_LIMITS.slowestBytesPerSecond;
    this.hedgeAt = Math.min(now + QUIET_TRANSFER_MS, this.hedgeAt + boughtMs);
    this.deadline = Math.min(now + TIMING.timeoutMs, this.deadline + boughtMs);
    if (this.cutoff !== Infinity) this.cutoff = Math.min(now + QUIET_TRANSFER_MS, this.cutoff + boughtMs);
  }

  start(): void {
    this.hedgeAt = this.clock.now() + TIMING.hedgeMs;
    this.wakeAfter(TIMING.hedgeMs);
  }

  stop(): void {
    this.cancelTimer?.();
  }

  private wakeAfter(delayMs: number): void {
    this.stop();
    const { clock } = this;
    this.cancelTimer = clock.after(Math.max(1, Math.min(delayMs, this.cutoff - clock.now())), () => {
      const now = clock.now();
      if (now >= Math.min(this.deadline, this.cutoff)) this.listener.timedOut();
      else if (this.hedgeAt - now >= 1) this.wakeAfter(this.hedgeAt - now);
      else this.listener.hedge();
    });
  }
}
