import type { Fetched } from '../../model/answer.js';
import type { Push } from '../../model/network.js';
import { RENEW_AT_SHARE } from '../../peers/limits.js';
import type { Cancel, Clock } from '../../util/clock.js';
import type { ModelledRoute } from './network.js';
import type { Peer } from './peer.js';

const MIN_GAP_MS = 1000;

export interface Source {
  routes(): readonly ModelledRoute[];
  ask(route: ModelledRoute): Promise<Fetched | undefined>;
}

/** Follows a query at every origin that comes into reach. */
export function subscribe(self: Peer, clock: Clock, listener: (push: Push) => void, source: Source): Cancel {
  const followed = new Map<object, StandingQuery>();
  const review = (changed?: Peer): void => {
    const routes = source.routes();
    for (const standing of followed.values()) standing.review(routes, changed);
    for (const { dataset } of routes.map(({ peer }) => peer)) {
      if (followed.has(dataset)) continue;
      const mirrors = (): ModelledRoute[] => source.routes().filter(({ peer }) => peer.dataset === dataset);
      followed.set(dataset, new StandingQuery(clock, listener, { ...source, routes: mirrors }));
    }
  };
  const cancels = [self.events.on('reach', review), self.events.on('provided', review)];
  review();
  return () => {
    for (const cancel of cancels) cancel();
    for (const standing of followed.values()) standing.cancel();
  };
}

/** One origin pushes when it comes into reach, when its data changes and just before its answer expires. */
class StandingQuery {
  private cancelRenewal: Cancel | undefined;
  /** The mirror that is being followed, while one is in reach. */
  private origin: Peer | undefined;
  /** Whose answer the listener holds. */
  private heardFrom: Peer | undefined;
  /** Raised by each new request, so that a reply to an older one is dropped. */
  private round = 0;

  constructor(
    private readonly clock: Clock,
    private readonly listener: (push: Push) => void,
    private readonly source: Source,
  ) {
    void this.renew();
  }

  /** Who is in reach may have changed; or, with `changed`, that peer's data has. */
  review(routes: readonly ModelledRoute[], changed: Peer | undefined): void {
    if (changed) {
      if (changed === this.origin) void this.renew(true);
    } else if (!routes.some(({ peer }) => peer === this.origin)) void this.renew();
  }

  cancel(): void {
    this.round++;
    this.cancelRenewal?.();
  }

  private async renew(hasChanged = false): Promise<void> {
    const round = ++this.round;
    this.cancelRenewal?.();
    for (const route of this.source.routes()) {
      this.origin = route.peer;
      const fetched = await this.source.ask(route);
      if (round !== this.round) return;
      if (!fetched) continue;
      const delayMs = Math.max(MIN_GAP_MS, (fetched.freshUntil - this.clock.now()) * RENEW_AT_SHARE);
      this.cancelRenewal = this.clock.after(delayMs, () => void this.renew());
      this.listener({ kind: 'answer', fetched });
      if (this.heardFrom !== route.peer) this.invalidate();
      this.heardFrom = route.peer;
      return;
    }
    this.origin = undefined;
    if (hasChanged) this.invalidate();
  }

  private invalidate(): void {
    if (this.heardFrom) this.listener({ kind: 'invalid', origin: this.heardFrom.name });
    this.heardFrom = undefined;
  }
}
