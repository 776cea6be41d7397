import type { Policy } from '../../cache/policy.js';
import type { Store, StoredHistoryRecord } from '../../store/store.js';
import { Alarm } from '../../util/alarm.js';
import type { Clock } from '../../util/clock.js';
import { SECOND_MS } from '../../util/clock.js';
import type { History } from './history.js';

/** History is written this long after a query, so that a burst of queries is one write. */
const SAVE_DELAY_MS = SECOND_MS;

/** Keeps the history of queries in the store. */
export class HistorySaver {
  private readonly alarm: Alarm;
  private savedCount = 0;

  constructor(
    clock: Clock,
    private readonly history: History,
    private readonly store: Store,
  ) {
    this.alarm = new Alarm(clock, () => this.save());
  }

  restore(records: readonly StoredHistoryRecord[], policy: Policy): void {
    const { history } = this;
    for (const { query, at, ...circumstances } of records) {
      history.record(query, at, circumstances);
      policy.recall?.(query, at);
    }
    this.savedCount = history.count;
  }

  queried(now: number): void {
    this.alarm.setBy(now + SAVE_DELAY_MS);
  }

  stop(): void {
    this.alarm.stop();
    this.save();
  }

  private save(): void {
    const { history } = this;
    if (this.savedCount < history.count) this.store.appendHistory(history.since(this.savedCount));
    this.savedCount = history.count;
  }
}
