import type { Cancel, Clock } from './clock.js';

/** One timer that rings at the earliest time it has been set for. */
export class Alarm {
  private dueAt = Infinity;
  private cancel: Cancel | undefined;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  setBy(at: number): void {
    if (at >= this.dueAt || this.stopped) return;
    this.cancel?.();
    this.dueAt = at;
    this.cancel = this.clock.after(Math.max(0, at - this.clock.now()), () => {
      this.dueAt = Infinity;
      this.cancel = undefined;
      this.ring();
    });
  }

  stop(): void {
    this.stopped = true;
    this.cancel?.();
  }
}
