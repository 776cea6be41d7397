import type { Intention } from '../reports.js';
import { reasonFor } from './needs.js';
import type { Assessed } from './packer.js';
import type { PackedNeed, PackReport } from './types.js';
import { verdictOf } from './verdict.js';

export function packReportOf(assessed: readonly Assessed[], from: number, until: number): PackReport {
  const needs = assessed.map(
    ({ need: { activity, slot, kind, item }, state, sizeBytes, reason }): PackedNeed => ({
      activity: activity.name,
      start: slot.start,
      end: slot.end,
      kind,
      need: item.name,
      ...(item.input && { query: item.input }),
      state,
      sizeBytes,
      reason,
    }),
  );
  const ready = needs.every(({ state }) => state === 'ready');
  return { ready, verdict: verdictOf(needs, until - from), from, until, needs };
}

/** One for each item: that of its first slot that is not ready, or else of its first. */
export function intentionsOf(assessed: readonly Assessed[]): Intention[] {
  const byItem = new Map<string, Intention>();
  for (const { need, intent, reason } of assessed) {
    const known = byItem.get(need.id);
    if (known && (known.state !== 'fresh' || intent === 'fresh')) continue;
    const why = reasonFor(need);
    const text = intent === 'fresh' ? why.text : `${why.text}: ${reason}`;
    byItem.set(need.id, { query: need.item.name, kind: 'prefetch', state: intent, reason: { ...why, text } });
  }
  return [...byItem.values()];
}
