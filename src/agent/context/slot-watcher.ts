import { Alarm } from '../../util/alarm.js';
import type { AgentCore } from '../core.js';
import type { AgentPart } from '../part.js';

/** Runs the rules when a slot starts or ends, but only if something waits for that. Else the next query does. */
export class SlotWatcher implements AgentPart {
  private readonly alarm: Alarm;

  constructor(
    private readonly core: AgentCore,
    private readonly isAwaited: () => boolean,
  ) {
    this.alarm = new Alarm(core.clock, () => void (core.context.refresh() ?? this.watch()));
  }

  watch(): void {
    if (this.isAwaited()) this.alarm.setBy(this.core.context.validUntil);
  }

  situationChanged(): void {
    this.watch();
  }

  contextChanged(): void {
    this.watch();
  }

  stop(): void {
    this.alarm.stop();
  }
}
