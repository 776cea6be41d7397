import type { VNode } from 'preact';

/** A bar beside a figure that says the same, so screen readers skip it. */
export function Meter({
  share,
  colour = 'var(--accent)',
}: {
  readonly share: number;
  readonly colour?: string;
}): VNode {
  return (
    <span class="meter" aria-hidden="true">
      <i style={{ width: `${100 * Math.min(1, Math.max(0, share))}%`, background: colour }} />
    </span>
  );
}
