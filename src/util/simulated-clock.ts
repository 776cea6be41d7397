import type { Cancel, Clock } from './clock.js';
import { Heap } from './heap.js';

const MAX_IN_A_TURN = 256;

/** Runs a task once pending promises have settled. Browsers have no `setImmediate`, and a timer is slower. */
const afterPromises =
  (globalThis as { setImmediate?: (task: () => void) => unknown }).setImmediate ?? setTimeout;

/** A discrete-event clock: time jumps from task to task, and tasks due together run in the order they were set. */
export class SimulatedClock implements Clock {
  private readonly tasks = new Heap<() => void>();

  constructor(private time = 0) {}

  now(): number {
    return this.time;
  }

  after(delayMs: number, task: () => void): Cancel {
    const node = this.tasks.push(task, this.time + Math.max(0, delayMs));
    return () => this.tasks.remove(node);
  }

  /** Runs every task due by `end`, letting promises settle after each. With no `end`, runs until none is left. */
  async runUntil(end = Infinity): Promise<void> {
    // Node settles promises between immediates even when they share a turn of the loop, and a turn is slow.
    for (let batch = 2; await this.runBatch(batch, end); ) batch = Math.min(MAX_IN_A_TURN, batch * 2);
    if (end !== Infinity) this.time = Math.max(this.time, end);
  }

  advance(durationMs: number): Promise<void> {
    return this.runUntil(this.time + durationMs);
  }

  /** Resolves to whether there may be more to run. */
  private runBatch(size: number, end: number): Promise<boolean> {
    return new Promise((resolve, reject) => {
      let left = size;
      const step = (): void => {
        if (left-- <= 0) return;
        try {
          const ran = this.runNext(end);
          if (!ran) left = 0;
          if (left === 0) resolve(ran);
        } catch (error) {
          left = 0;
          reject(error);
        }
      };
      for (let queued = 0; queued < size; queued++) afterPromises(step);
    });
  }

  private runNext(end: number): boolean {
    const next = this.tasks.peek();
    if (!next || next.priority > end || next.priority === Infinity) return false;
    this.tasks.remove(next);
    this.time = next.priority;
    next.item();
    return true;
  }
}
