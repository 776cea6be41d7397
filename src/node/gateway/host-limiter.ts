import type { Clock } from '../../util/clock.js';
import { sleep } from '../../util/sleep.js';
import { TokenBucket } from '../../util/token-bucket.js';

/** As many as a browser opens. */
const MAX_REQUESTS_AT_ONCE = 6;
const PUBLIC_RATE = { perSecond: 10, burst: 50 };
/** For a host on the owner's own network, who has listed it by name. */
const PRIVATE_RATE = { perSecond: 200, burst: 200 };

/** Lets the requests to one host through in order, a few at once and at a bounded rate. */
export class HostLimiter {
  private bucket: TokenBucket;
  private isPrivate = false;
  private pausedUntil = 0;
  private running = 0;
  private readonly queue: (() => void)[] = [];

  constructor(private readonly clock: Clock) {
    this.bucket = new TokenBucket(clock, PUBLIC_RATE.perSecond, PUBLIC_RATE.burst);
  }

  markPrivate(): void {
    if (!this.isPrivate)
      this.bucket = new TokenBucket(this.clock, PRIVATE_RATE.perSecond, PRIVATE_RATE.burst);
    this.isPrivate = true;
  }

  pause(ms: number): void {
    this.pausedUntil = Math.max(this.pausedUntil, this.clock.now() + ms);
  }

  async run<T>(signal: AbortSignal, request: () => Promise<T>): Promise<T> {
    const { clock } = this;
    if (this.running < MAX_REQUESTS_AT_ONCE) this.running++;
    else await new Promise<void>((resolve) => this.queue.push(resolve));
    try {
      if (this.pausedUntil > clock.now()) await sleep(clock, this.pausedUntil - clock.now(), signal);
      while (!this.bucket.take()) await sleep(clock, this.bucket.waitMs, signal);
      signal.throwIfAborted();
      return await request();
    } finally {
      // Its place passes straight to the next in line.
      const next = this.queue.shift();
      if (next) next();
      else this.running--;
    }
  }
}
