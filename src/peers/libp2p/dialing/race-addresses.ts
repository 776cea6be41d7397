import type { Timer } from '../../../util/clock.js';
import { newAbortController } from '../deadlines.js';

/** The Connection Attempt Delay of RFC 8305. */
const ATTEMPT_DELAY_MS = 250;

export interface Race<Address, Won> {
  readonly addresses: readonly Address[];
  readonly attempt: (address: Address, signal: AbortSignal) => Promise<Won>;
  /** Takes what an attempt gave after another had won. */
  readonly discard: (late: Won) => void;
  readonly signal: AbortSignal;
}

/**
 * Happy Eyeballs (Schinazi and Pauly, 2017; RFC 8305): the next address is tried as soon as the one before has
 * failed or had a head start, so a dead address costs a quarter of a second and not a timeout. If all fail, it rejects
 * with an `AggregateError` of their errors, in the order of the addresses.
 */
export function raceAddresses<Address, Won>({
  addresses,
  attempt,
  discard,
  signal,
}: Race<Address, Won>): Promise<Won> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const running = new Set<AbortController>();
    const errors: unknown[] = [];
    let started = 0;
    let isOver = false;
    let timer: Timer | undefined;

    const end = (): void => {
      isOver = true;
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      for (const controller of running) controller.abort(new Error('no longer needed'));
    };
    const fail = (error: unknown): void => {
      end();
      reject(error);
    };
    const abort = (): void => fail(signal.reason);
    const startNext = (): void => {
      clearTimeout(timer);
      if (isOver) return;
      if (started === addresses.length) {
        if (running.size === 0) fail(new AggregateError(errors, 'no address is known for it'));
        return;
      }
      const index = started++;
      const controller = newAbortController();
      running.add(controller);
      timer = setTimeout(startNext, ATTEMPT_DELAY_MS);
      attempt(addresses[index] as Address, controller.signal).then(
        (won) => {
          running.delete(controller);
          if (isOver) return discard(won);
          end();
          resolve(won);
        },
        (error: unknown) => {
          running.delete(controller);
          errors[index] = error;
          startNext();
        },
      );
    };
    signal.addEventListener('abort', abort);
    startNext();
  });
}
