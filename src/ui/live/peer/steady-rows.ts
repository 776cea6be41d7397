import { useRef, useState } from 'preact/hooks';
import type { Explanation } from '../../../agent/reports.js';

const MAX_DROPPED = 10;

type Handlers = Record<'onPointerEnter' | 'onPointerLeave' | 'onFocusIn' | 'onFocusOut', () => void>;

/**
 * One row for each query: the kept by weight, then the lately dropped. Weights change several times a second, so
 * while the pointer or the focus is in the list its rows keep their places, and only their contents change.
 */
export function useSteadyRows(entries: readonly Explanation[]): { rows: Explanation[]; steadying: Handlers } {
  const [pointed, setPointed] = useState(false);
  const [focused, setFocused] = useState(false);
  const shown = useRef<Explanation[]>([]);
  const latest = new Map<string, Explanation>();
  for (const entry of entries) if (!latest.has(entry.query)) latest.set(entry.query, entry);
  const kept = entries.filter(({ state }) => state === 'kept').length;
  const ranked = [...latest.values()].slice(0, kept + MAX_DROPPED);
  const held = pointed || focused ? shown.current.flatMap(({ query }) => latest.get(query) ?? []) : [];
  shown.current = [...new Set([...held, ...ranked])];
  return {
    rows: shown.current,
    steadying: {
      onPointerEnter: () => setPointed(true),
      onPointerLeave: () => setPointed(false),
      onFocusIn: () => setFocused(true),
      onFocusOut: () => setFocused(false),
    },
  };
}
