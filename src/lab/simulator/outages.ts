import type { Random } from './random.js';
import type { Period } from './workload.js';

/**
 * Spells of about `spellMs` that cover `fraction` of the time. Time is cut into periods of random length with one
 * spell somewhere in each, so even a short run gets close to the fraction asked for.
 */
export function randomOutages(span: Period, fraction: number, spellMs: number, random: Random): Period[] {
  if (fraction <= 0) return [];
  if (fraction >= 1) return [{ start: span.start, end: Infinity }];
  const spells: Period[] = [];
  const meanPeriodMs = spellMs / fraction;
  for (let at = span.start - random() * meanPeriodMs; at <= span.end; ) {
    const periodMs = meanPeriodMs * (0.5 + random());
    const start = at + random() * (1 - fraction) * periodMs;
    spells.push({ start: Math.round(start), end: Math.round(start + fraction * periodMs) });
    at += periodMs;
  }
  return mergePeriods(span, spells);
}

/** The spells that touch the span, in order, with those that overlap made one. */
export function mergePeriods(span: Period, spells: readonly Period[]): Period[] {
  const merged: { start: number; end: number }[] = [];
  for (const { start, end } of spells.toSorted((a, b) => a.start - b.start)) {
    if (end <= Math.max(start, span.start) || start > span.end) continue;
    const last = merged.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else merged.push({ start: Math.max(start, span.start), end });
  }
  return merged;
}
