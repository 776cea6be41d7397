import type { Cancel } from '../../../util/clock.js';
import type { Need } from './item.js';

/** The soonest needs are subscribed to, which leaves most subscriptions to the owner. The rest go by their expiry. */
const MAX_WATCHED = 64;

/** Hears from providers when a packed need changes. */
export class Watches {
  private readonly cancels = new Map<string, Cancel>();

  constructor(
    private readonly changed: (id: string) => void,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** Follows these and no others. */
  follow(needs: readonly Need[]): void {
    const all = new Map(needs.map((need) => [`${need.private} ${need.id}`, need]));
    const wanted = new Map([...all].slice(0, MAX_WATCHED));
    for (const [key, cancel] of this.cancels) {
      if (wanted.has(key)) continue;
      this.cancels.delete(key);
      cancel();
    }
    for (const [key, need] of wanted) {
      if (this.cancels.has(key)) continue;
      try {
        const terms = { reason: need.reason, private: need.private };
        const cancel = need.item.watch?.(() => this.changed(need.id), terms);
        if (cancel) this.cancels.set(key, cancel);
      } catch (error) {
        this.failed(error);
      }
    }
  }
}
