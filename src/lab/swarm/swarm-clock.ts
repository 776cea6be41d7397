import { setImmediate as settle } from 'node:timers/promises';
import type { Cancel, Clock } from '../../util/clock.js';
import { Heap } from '../../util/heap.js';

/** How often the time moves on while no task is due. */
const TICK_MS = 50;
const ABORT_GRACE_MS = 1000;

/**
 * A discrete-event clock that keeps pace with the wall clock at some speed. At 2,000 times real time a fetch of
 * 30 ms would last a minute, so real work holds the clock, which then catches up. A slow machine makes the run
 * longer and leaves its results alone.
 */
export class SwarmClock implements Clock {
  private readonly tasks = new Heap<() => void>();
  private readonly holds = new Set<Promise<unknown>>();
  private anchor = { time: 0, wallMs: 0 };
  private wake: (() => void) | undefined;
  private pace: { readonly speed: number; readonly paused: boolean };

  constructor(
    private time: number,
    speed: number,
  ) {
    this.pace = { speed, paused: false };
  }

  get speed(): number {
    return this.pace.speed;
  }

  get paused(): boolean {
    return this.pace.paused;
  }

  now(): number {
    return this.time;
  }

  after(delayMs: number, task: () => void): Cancel {
    const node = this.tasks.push(task, this.time + Math.max(0, delayMs));
    this.wake?.();
    return () => this.tasks.remove(node);
  }

  /** Time stands still until `work` has settled, so it must not wait for this clock. */
  hold<T>(work: Promise<T>): Promise<T> {
    const release = (): void => void this.holds.delete(held);
    const held = work.then(release, release);
    this.holds.add(held);
    return work;
  }

  /** Tasks that are already due still run in a pause, so that an edit shows its effect. */
  steer({ speed = this.speed, paused = this.paused }: { speed?: number; paused?: boolean }): void {
    this.pace = { speed, paused };
    this.anchor = { time: this.time, wallMs: performance.now() };
    this.wake?.();
  }

  /** Runs until `until`. If `signal` aborts, tasks due at the present time still run, so that every policy has seen the same requests. */
  async run(until: number, signal: AbortSignal): Promise<void> {
    let giveUpAt = Infinity;
    this.steer({});
    while (performance.now() < giveUpAt) {
      await settle();
      if (signal.aborted) giveUpAt = Math.min(giveUpAt, performance.now() + ABORT_GRACE_MS);
      const end = signal.aborted ? this.time : until;
      if (this.holds.size > 0) {
        await this.sleep(Promise.all(this.holds));
        continue;
      }
      const { time, wallMs } = this.anchor;
      const reached = Math.min(end, this.paused ? time : time + (performance.now() - wallMs) * this.speed);
      const next = this.tasks.peek();
      if (next && next.priority <= Math.max(reached, this.time)) {
        this.tasks.remove(next);
        this.time = next.priority;
        next.item();
        continue;
      }
      this.time = Math.max(this.time, Math.floor(reached));
      if (this.time >= end) return;
      const leftMs = (Math.min(end, next?.priority ?? end) - reached) / this.speed;
      await this.sleep(undefined, this.paused ? TICK_MS : Math.min(TICK_MS, leftMs));
    }
  }

  private async sleep(until: Promise<unknown> | undefined, longestMs = TICK_MS): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      timer = setTimeout(resolve, longestMs);
      void until?.then(() => resolve());
    });
    clearTimeout(timer);
  }
}
