/** `explicit`: the owner asked for it, and waits. */
export type RoundKind = 'explicit' | 'background';

/** Runs rounds of packing one at a time, and can end them early. */
export class RoundQueue {
  /** Settles when the last in line has. */
  private last: Promise<unknown> = Promise.resolve();
  private readonly rounds = new Map<AbortController, RoundKind>();

  /** Whether any round runs or waits. */
  get isBusy(): boolean {
    return this.rounds.size > 0;
  }

  run(kind: RoundKind, round: (signal: AbortSignal) => Promise<void>, signal?: AbortSignal): Promise<void> {
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    this.rounds.set(controller, kind);
    const done = this.last
      .then(() => round(controller.signal))
      .finally(() => {
        signal?.removeEventListener('abort', abort);
        this.rounds.delete(controller);
      });
    this.last = done.catch(() => {});
    return done;
  }

  interruptBackground(): void {
    for (const [controller, kind] of this.rounds) if (kind === 'background') controller.abort();
  }

  async stop(reason: Error): Promise<void> {
    for (const controller of this.rounds.keys()) controller.abort(reason);
    await this.last;
  }
}
