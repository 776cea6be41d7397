import type { Store, StoredHistoryRecord } from '../store/store.js';
import { Alarm } from '../util/alarm.js';
import { SECOND_MS } from '../util/clock.js';
import type { AgentCore } from './core.js';
import type { AgentPart } from './part.js';

/** History is written this long after a query, so that a burst of queries is one write. */
const SAVE_DELAY_MS = SECOND_MS;

/** Keeps the history of queries in the store. */
export class HistorySaver implements AgentPart {
  private readonly alarm: Alarm;
  private savedCount = 0;

  constructor(
    private readonly core: AgentCore,
    private readonly store: Store,
  ) {
    this.alarm = new Alarm(core.clock, () => this.save());
  }

  restore(records: readonly StoredHistoryRecord[]): void {
    const { history, policy } = this.core;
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
    const { history } = this.core;
    if (this.savedCount < history.count) this.store.appendHistory(history.since(this.savedCount));
    this.savedCount = history.count;
  }
}
