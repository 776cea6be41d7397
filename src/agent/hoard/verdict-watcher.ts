import { Alarm } from '../../util/alarm.js';
import type { Clock } from '../../util/clock.js';
import type { Emitter } from '../../util/emitter.js';
import type { Verdict } from '../pack-report.js';
import type { AgentEvents } from '../reports.js';
import { SETTLE_MS } from './needs/needs.js';

/** Tells those who listen when the verdict changes. With no listener it does nothing. */
export class VerdictWatcher {
  private readonly alarm: Alarm;
  private last: string | undefined;
  private isStopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly events: Emitter<AgentEvents>,
    current: () => Promise<Verdict>,
    failed: (error: unknown) => void,
  ) {
    this.alarm = new Alarm(clock, () => {
      current().then(
        (verdict) => this.compare(verdict),
        (error: unknown) => this.isStopped || failed(error),
      );
    });
  }

  /** Something has happened that may have changed it. */
  look(): void {
    if (this.events.has('verdict')) this.alarm.setBy(this.clock.now() + SETTLE_MS);
    else this.last = undefined;
  }

  stop(): void {
    this.isStopped = true;
    this.alarm.stop();
  }

  /** The time since each source was checked changes by itself, and is no news. */
  private compare(verdict: Verdict): void {
    const text = JSON.stringify([verdict.headline, verdict.warnings]);
    if (text !== this.last) this.events.emit('verdict', verdict);
    this.last = text;
  }
}
