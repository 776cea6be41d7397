import type { Fetched } from '../../model/answer.js';
import type {
  FetchOptions,
  Gathered,
  Network,
  Push,
  Responder,
  SubscribeOptions,
} from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import type { LinkModel } from '../simulator/workload.js';
import type { SharedFetches } from './shared-fetches.js';
import type { SwarmClock } from './swarm-clock.js';

/** The longest, in real time, that the clock waits for a standing query's next answer. */
const PUSH_TIMEOUT_MS = 2 * SECOND_MS;

export interface Pacing {
  readonly clock: SwarmClock;
  readonly fetches: SharedFetches;
  readonly link: LinkModel;
  /** Undefined for a peer of another swarm. */
  linkOf(peer: string): LinkModel | undefined;
  /** False for a shadow agent, which asks through its peer's connections and answers nobody. */
  readonly serves: boolean;
}

/**
 * A real network on a sped-up clock. The clock stands still while a request is on the wire; then the answer
 * takes as long as the scenario's links say, as it would in the simulation.
 */
export class PacedNetwork implements Network {
  readonly id: string;

  constructor(
    private readonly real: Network,
    private readonly pacing: Pacing,
  ) {
    this.id = real.id;
  }

  async fetchAll(query: Query, options?: FetchOptions): Promise<Gathered> {
    const { clock, fetches } = this.pacing;
    const gathered = await clock.hold(fetches.fetchAll(query, options));
    if (gathered.parts.length === 0) return gathered;
    const parts = gathered.parts.map((part) => this.withModelledCost(part));
    const latencyMs = Math.max(...parts.map((part) => part.latencyMs));
    await new Promise<void>((resolve) => clock.after(latencyMs, resolve));
    // A peer's copy may run out on the way, and an expired answer is never passed on.
    if (parts.some(({ freshUntil }) => freshUntil <= clock.now())) {
      return this.fetchAll(query, { ...options, freshPast: clock.now() + latencyMs });
    }
    return { ...gathered, parts };
  }

  origins(query: Query, options?: Pick<FetchOptions, 'held' | 'private'>): string[] {
    return this.real.origins(query, options);
  }

  isOwnDevice(peerId: string): boolean {
    return this.real.isOwnDevice(peerId);
  }

  trusts(origin: string): boolean {
    return this.real.trusts(origin);
  }

  canReach(query: Query): boolean {
    return this.real.canReach(query);
  }

  onReach(listener: () => void): Cancel {
    return this.real.onReach(listener);
  }

  /** Pushes come in real time, so the clock waits whenever one is overdue and somebody could send it. */
  subscribe(query: Query, listener: (push: Push) => void, options?: SubscribeOptions): Cancel {
    const { clock } = this.pacing;
    let freshUntil = -Infinity;
    let release: (() => void) | undefined;
    let cancelExpiry: Cancel | undefined;
    const awaitPush = (): void => {
      if (!this.real.canReach(query)) release?.();
      else if (!release && freshUntil <= clock.now()) {
        void clock.hold(
          new Promise<void>((resolve) => {
            const timer = setTimeout(() => release?.(), PUSH_TIMEOUT_MS);
            release = () => {
              release = undefined;
              clearTimeout(timer);
              resolve();
            };
          }),
        );
      }
    };
    const cancelReach = this.real.onReach(awaitPush);
    const cancel = this.real.subscribe(
      query,
      (push) => {
        release?.();
        cancelExpiry?.();
        if (push.kind === 'answer') {
          ({ freshUntil } = push.fetched);
          cancelExpiry = clock.after(freshUntil - clock.now(), awaitPush);
        }
        listener(push);
      },
      options,
    );
    awaitPush();
    return () => {
      for (const undo of [cancel, cancelReach, cancelExpiry, release]) undo?.();
    };
  }

  serve(responder: Responder): Cancel {
    return this.pacing.serves ? this.real.serve(responder) : () => {};
  }

  private withModelledCost(fetched: Fetched): Fetched {
    const { link, linkOf } = this.pacing;
    const far = linkOf(fetched.from) ?? link;
    const connectMs = link.latencyMs + far.latencyMs * fetched.hops;
    const bytesPerSecond = Math.min(link.bytesPerSecond, far.bytesPerSecond);
    const latencyMs = connectMs + Math.ceil((fetched.answer.sizeBytes * SECOND_MS) / bytesPerSecond);
    return { ...fetched, connectMs, latencyMs };
  }
}
