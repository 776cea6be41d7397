import { formatBytes } from '../../formats/units.js';
import { HOUR_MS, MINUTE_MS } from '../../util/clock.js';
import { printable } from '../../util/text.js';
import type { NeedState, PackedNeed } from './types.js';

const MAX_NAMES = 3;
const MAX_CAUSES = 5;
const MAX_NAME_CHARACTERS = 100;
const WORDS: Readonly<Record<Exclude<NeedState, 'ready'>, string>> = {
  missing: 'Missing',
  partial: 'Partial',
  expires: 'Due to expire',
  'too-large': 'Too large',
};

/** The first few names, and how many more there are. */
export function listOf(names: readonly string[]): string {
  const shown = names
    .slice(0, MAX_NAMES)
    .map((name) => (name.length > MAX_NAME_CHARACTERS ? `${name.slice(0, MAX_NAME_CHARACTERS)}…` : name));
  return shown.join(', ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '');
}

/** One line: ready, or what is not, each with its cause and its fix. */
export function verdictOf(needs: readonly PackedNeed[], spanMs: number): string {
  const length =
    spanMs < 2 * HOUR_MS ? `${Math.round(spanMs / MINUTE_MS)} min` : `${Math.round(spanMs / HOUR_MS)} h`;
  const span = `the next ${length}`;
  if (needs.length === 0) return `Ready: no activity in ${span} declares a need.`;
  const total = `${needs.length} need${needs.length === 1 ? '' : 's'}`;
  const causes = new Map<
    string,
    { readonly label: string; readonly reason: string; readonly names: Set<string> }
  >();
  for (const { state, reason, need, activity } of needs) {
    if (state === 'ready') continue;
    const cause = causes.get(state + reason) ?? { label: WORDS[state], reason, names: new Set() };
    causes.set(state + reason, cause);
    cause.names.add(`${need} for "${activity}"`);
  }
  if (causes.size === 0) {
    const sizes = new Map(needs.map(({ kind, need, sizeBytes }) => [`${kind} ${need}`, sizeBytes ?? 0]));
    const bytes = [...sizes.values()].reduce((sum, size) => sum + size, 0);
    return `Ready: ${total} packed for ${span} (${formatBytes(bytes)}).`;
  }
  const readyCount = needs.filter(({ state }) => state === 'ready').length;
  const sentences = [...causes.values()]
    .slice(0, MAX_CAUSES)
    .map(({ label, reason, names }) => `${label}: ${listOf([...names])}: ${reason}.`);
  if (causes.size > MAX_CAUSES) sentences.push(`${causes.size - MAX_CAUSES} more causes are in the list.`);
  return printable(`Not ready: ${readyCount} of ${total} packed for ${span}. ${sentences.join(' ')}`);
}
