import type { Cancel } from '../util/clock.js';
import type { AgentCore } from './core.js';
import type { AgentPart } from './part.js';

/** Keeps expiry and activities right when the clock is set back. Time that has passed still counts. */
export class ClockGuard implements AgentPart {
  private cancel: Cancel | undefined;

  constructor(private readonly core: AgentCore) {}

  start(): void {
    const { core } = this;
    this.cancel = core.clock.onSetBack?.((byMs) => {
      core.persistentCache.shiftExpiry(-byMs);
      core.context.invalidate();
      // The clock is still being read, so the parts hear of it afterwards.
      queueMicrotask(() => {
        for (const part of core.parts) part.clockSetBack?.(byMs);
        core.situationChanged();
      });
    });
  }

  stop(): void {
    this.cancel?.();
  }
}
