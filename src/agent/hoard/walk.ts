import { stoppedError } from '../../model/errors.js';
import { Alarm } from '../../util/alarm.js';
import type { Clock } from '../../util/clock.js';
import { SECOND_MS } from '../../util/clock.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { Fetcher } from '../query/fetcher.js';
import type { Attempts } from './attempts.js';
import type { Budget } from './budget.js';
import type { Round, Want, WantSource } from './want.js';

/** The walk waits this long behind the owner's queries, so that a burst of them wakes it once. */
export const AFTER_QUERY_MS = SECOND_MS;

/**
 * The one loop that fetches ahead, called a hoard walk after Coda's. It takes the wants of each source in the order of
 * their claim to room, fetches them one at a time, and sleeps until a source is due or something wakes it.
 */
export class HoardWalk {
  private readonly alarm: Alarm;
  private readonly stopping = new AbortController();
  /** A controller is slow to make, so one serves the background rounds until it is used. */
  private background = new AbortController();
  /** Settles when the last round in line has. */
  private last: Promise<void> = Promise.resolve();
  private rounds = 0;
  private isWantedAgain = false;

  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly fetcher: Pick<Fetcher, 'explicit'>,
    private readonly budget: Budget,
    private readonly attempts: Attempts,
    private readonly sources: readonly WantSource[],
    private readonly listener: { ended(): void; failed(error: unknown): void },
  ) {
    this.alarm = new Alarm(clock, () => this.wake());
  }

  get isBusy(): boolean {
    return this.rounds > 0;
  }

  wakeBy(at: number): void {
    this.alarm.setBy(at);
  }

  /** Makes a round at once, ahead of any in the background. */
  pack(pack: Round['pack'], signal: AbortSignal | undefined): Promise<void> {
    const round = { pack, signal: AbortSignal.any([this.stopping.signal, ...(signal ? [signal] : [])]) };
    this.interrupt();
    this.isWantedAgain = true;
    return this.enqueue(() => this.walk(round));
  }

  /** Ends the round in the background, if there is one, and has another follow. */
  interrupt(): void {
    if (!this.isBusy) return;
    this.background.abort();
    this.background = new AbortController();
    this.isWantedAgain = true;
  }

  async stop(): Promise<void> {
    const reason = stoppedError();
    this.alarm.stop();
    this.stopping.abort(reason);
    this.background.abort(reason);
    await this.last;
  }

  private wake(): void {
    this.isWantedAgain = this.isBusy;
    if (this.isBusy) return;
    const round = { signal: this.background.signal };
    this.enqueue(() => this.walk(round)).catch((error: unknown) => {
      if (!round.signal.aborted) this.listener.failed(error);
    });
  }

  private enqueue(walk: () => Promise<void>): Promise<void> {
    const done = this.rounds++ === 0 ? walk() : this.last.then(walk);
    const ended = (): void => {
      this.listener.ended();
      if (--this.rounds === 0 && this.isWantedAgain) this.wakeBy(this.clock.now());
    };
    this.last = done.then(ended, ended);
    return done;
  }

  private async walk(round: Round): Promise<void> {
    await this.context.refresh();
    for (const source of this.sources) {
      round.signal.throwIfAborted();
      try {
        const wants = source.wants(round);
        if (wants) await this.fetchAll(wants, round);
      } catch (error) {
        // One source's fault must not keep the others waiting.
        if (round.signal.aborted || round.pack) throw error;
        this.listener.failed(error);
      }
      this.wakeBy(source.dueAt);
    }
  }

  private async fetchAll(wants: AsyncIterable<Want>, { signal }: Round): Promise<void> {
    const { clock, budget } = this;
    for await (const want of wants) {
      signal.throwIfAborted();
      if (want.budgeted && this.fetcher.explicit > 0) return this.wakeBy(clock.now() + AFTER_QUERY_MS);
      const maxBytes = Math.min(want.maxBytes, want.budgeted ? budget.spendableBytes(clock.now()) : Infinity);
      await this.attempts.make(want, Math.floor(maxBytes), signal);
    }
  }
}
