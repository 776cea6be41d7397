import type { Fetched } from '../../model/answer.js';
import type { Push } from '../../model/network.js';
import type { Cancel, Clock } from '../../util/clock.js';
import type { Route } from './network.js';
import type { Peer } from './peer.js';

/** As a live node does, it asks again after this share of an answer's life. */
const RENEW_AT_SHARE = 0.9;
const MIN_GAP_MS = 1000;

export interface Source {
  routes(): readonly Route[];
  ask(route: Route): Promise<Fetched | undefined>;
}

/** A standing query. Its origin pushes when it comes into reach, when its data changes and just before the answer expires. */
export class Subscription {
  private readonly cancels: Cancel[];
  private cancelRenewal: Cancel | undefined;
  private origin: Peer | undefined;
  /** Raised by each new request, so that a reply to an older one is dropped. */
  private round = 0;

  constructor(
    self: Peer,
    private readonly clock: Clock,
    private readonly listener: (push: Push) => void,
    private readonly source: Source,
  ) {
    this.cancels = [
      self.events.on('reach', () => {
        if (!source.routes().some(({ peer }) => peer === this.origin)) void this.renew();
      }),
      self.events.on('provided', (peer) => {
        if (peer === this.origin) void this.renew(true);
      }),
    ];
    void this.renew();
  }

  cancel(): void {
    this.round++;
    this.cancelRenewal?.();
    for (const cancel of this.cancels) cancel();
  }

  private async renew(changed = false): Promise<void> {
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
      return;
    }
    this.origin = undefined;
    if (changed) this.listener({ kind: 'invalid' });
  }
}
