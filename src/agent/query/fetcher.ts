import type { Answer } from '../../model/answer.js';
import type { FetchOptions, Gathered, Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Reason } from '../../model/reason.js';
import type { Receiver } from './receiver.js';

/** One request on the network, and who waits for it. */
export interface PendingFetch {
  readonly query: Query;
  readonly reason: Reason;
  readonly implicit: boolean;
  private: boolean;
  /** How many explicit queries have joined it. */
  references: number;
}

interface Flight extends PendingFetch {
  /** As its first caller gave them. One who joins it may have others. */
  readonly options: FetchOptions;
  waiting: number;
  readonly controller: AbortController | undefined;
  done: Promise<Gathered>;
}

/** Whether a request may go without an answer that another would get. */
function isLimited({ implicit, maxBytes }: FetchOptions): boolean {
  return implicit === true || maxBytes !== undefined;
}

/** Whether one request goes to every origin that another would. */
function asksAllOf(first: FetchOptions, other: FetchOptions): boolean {
  const isHeldByOther = ({ provider }: Answer): boolean =>
    other.held?.some((each) => each.provider === provider) === true;
  return (!first.private || other.private === true) && (first.held ?? []).every(isHeldByOther);
}

/** Fetches from peers. Equal queries in flight share one request, which ends early only if all give up. */
export class Fetcher {
  /** How many explicit queries are waiting for the network. */
  explicit = 0;
  private readonly flights = new Map<string, Flight>();

  constructor(
    private readonly network: Network,
    private readonly receiver: Receiver,
  ) {}

  has(query: Query): boolean {
    return this.flights.has(query.key);
  }

  /** Asks the origins in reach, and offers what they give to the cache. */
  async gather(query: Query, reason: Reason, options: FetchOptions): Promise<Gathered> {
    const { signal, implicit = false } = options;
    signal?.throwIfAborted();
    const joined = this.flights.get(query.key);
    const flight = joined ?? this.launch(query, reason, options);
    flight.waiting++;
    flight.private ||= options.private === true;
    if (!implicit) {
      flight.references++;
      this.explicit++;
    }
    try {
      const gathered = await (signal ? this.unlessAborted(flight, signal) : flight.done);
      const isFull = gathered.parts.length > 0 && gathered.missing.length === 0;
      if (!joined || (asksAllOf(joined.options, options) && (isFull || !isLimited(joined.options))))
        return gathered;
    } catch (error) {
      if (!joined || !isLimited(joined.options) || signal?.aborted) throw error;
    } finally {
      if (!implicit) this.explicit--;
    }
    // The flight that it joined was not enough. The references that it gave that one stand.
    return this.gather(query, reason, options);
  }

  private launch(query: Query, reason: Reason, options: FetchOptions): Flight {
    // A controller is slow to make, and only a flight whose first caller can give up will ever need one.
    const controller = options.signal && new AbortController();
    const done = this.network
      .fetchAll(query, controller ? { ...options, signal: controller.signal } : options)
      .then(
        (gathered) => {
          this.forget(flight);
          this.receiver.receive(flight, gathered);
          return gathered;
        },
        (error: unknown) => {
          this.forget(flight);
          throw error;
        },
      );
    const implicit = options.implicit === true;
    const flight: Flight = {
      query,
      reason,
      implicit,
      options,
      private: false,
      references: 0,
      waiting: 0,
      controller,
      done,
    };
    this.flights.set(query.key, flight);
    return flight;
  }

  private forget(flight: Flight): void {
    if (this.flights.get(flight.query.key) === flight) this.flights.delete(flight.query.key);
  }

  private unlessAborted(flight: Flight, signal: AbortSignal): Promise<Gathered> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        reject(signal.reason);
        if (--flight.waiting > 0) return;
        this.forget(flight);
        flight.controller?.abort(signal.reason);
      };
      signal.addEventListener('abort', giveUp, { once: true });
      flight.done.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
    });
  }
}
