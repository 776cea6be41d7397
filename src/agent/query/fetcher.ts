import type { Fetched } from '../../model/answer.js';
import type { FetchOptions, Network } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Reason } from '../reports.js';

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
  waiting: number;
  readonly controller: AbortController | undefined;
  done: Promise<Fetched>;
}

/** Fetches from peers. Equal queries in flight share one request, which ends early only if all give up. */
export class Fetcher {
  /** How many explicit queries are waiting for the network. */
  explicit = 0;
  private readonly flights = new Map<string, Flight>();

  constructor(
    private readonly network: Network,
    private readonly received: (fetched: Fetched, flight: PendingFetch) => void,
  ) {}

  has(query: Query): boolean {
    return this.flights.has(query.key);
  }

  async fetch(query: Query, reason: Reason, options: FetchOptions): Promise<Fetched> {
    const { signal, implicit = false } = options;
    signal?.throwIfAborted();
    const flight = this.flights.get(query.key) ?? this.launch(query, reason, options);
    flight.waiting++;
    flight.private ||= options.private === true;
    if (implicit) return flight.done;
    flight.references++;
    this.explicit++;
    try {
      return await (signal ? this.unlessAborted(flight, signal) : flight.done);
    } catch (error) {
      if (!flight.implicit || signal?.aborted) throw error;
      // The prefetch had limits of size and freshness that an explicit query does not.
      return await this.fetch(query, reason, options);
    } finally {
      this.explicit--;
    }
  }

  private launch(query: Query, reason: Reason, options: FetchOptions): Flight {
    // A controller is slow to make, and only a flight whose first caller can give up will ever need one.
    const controller = options.signal && new AbortController();
    const done = this.network
      .fetch(query, controller ? { ...options, signal: controller.signal } : options)
      .then(
        (fetched) => {
          this.forget(flight);
          this.received(fetched, flight);
          return fetched;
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

  private unlessAborted(flight: Flight, signal: AbortSignal): Promise<Fetched> {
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
