import { Alarm } from '../../util/alarm.js';
import type { Clock } from '../../util/clock.js';
import type { OwnerContext } from './owner-context.js';

/** Runs the rules when a slot starts or ends, but only if something waits for that. Else the next query does. */
export class SlotWatcher {
  private readonly alarm: Alarm;

  constructor(
    clock: Clock,
    private readonly context: OwnerContext,
    private readonly isAwaited: () => boolean,
  ) {
    this.alarm = new Alarm(clock, () => void (this.context.refresh() ?? this.watch()));
  }

  watch(): void {
    if (this.isAwaited()) this.alarm.setBy(this.context.validUntil);
  }

  stop(): void {
    this.alarm.stop();
  }
}
