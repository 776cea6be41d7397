import { setMaxListeners } from 'main-event';

/** libp2p puts more listeners on one signal than Node allows without a warning. */
export function newAbortController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Runs tasks under a time limit. Unlike `AbortSignal.timeout`, it leaves no timer or listener behind. */
export class Deadlines {
  private readonly running = new Set<AbortController>();

  async run<T>(limitMs: number, task: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = newAbortController();
    const timer = setTimeout(() => controller.abort(new Error('no reply in time')), limitMs);
    this.running.add(controller);
    try {
      return await task(controller.signal);
    } finally {
      clearTimeout(timer);
      this.running.delete(controller);
    }
  }

  abortAll(): void {
    for (const controller of this.running) controller.abort(new Error('this node has left the network'));
  }
}
