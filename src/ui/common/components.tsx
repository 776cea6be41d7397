import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';
import './theme.css';

export type Tone = 'plain' | 'good' | 'warn' | 'bad';

interface Parent {
  readonly children?: ComponentChildren;
}

const SERIES_COLOURS = 8;

/** The colour of the nth thing of a kind, such as an activity. */
export function seriesColour(index: number): string {
  return `var(--series-${Math.max(0, index) % SERIES_COLOURS})`;
}

export function TopBar({ title, children }: Parent & { readonly title: string }): VNode {
  return (
    <header class="top-bar">
      <h1>
        <svg class="logo" width="24" height="24" viewBox="0 0 24 24" aria-hidden="true">
          <path
            d="M9 5V4a2 2 0 0 1 2-2h2a2 2 0 0 1 2 2v1"
            fill="none"
            stroke="currentColor"
            stroke-width="2"
          />
          <path
            d="M4 11a6 6 0 0 1 6-6h4a6 6 0 0 1 6 6v9a3 3 0 0 1-3 3H7a3 3 0 0 1-3-3z"
            fill="currentColor"
          />
          <path
            d="M8 18a4 4 0 0 1 8 0zM12 9.5v2"
            fill="var(--surface)"
            stroke="var(--surface)"
            stroke-linecap="round"
          />
        </svg>
        Daypack <span class="page-title">{title}</span>
      </h1>
      {children}
    </header>
  );
}

interface CardProps extends Parent {
  readonly title: string;
  readonly actions?: ComponentChildren;
  readonly class?: string;
}

export function Card({ title, actions, children, class: extra = '' }: CardProps): VNode {
  const id = useId();
  return (
    <section class={`card ${extra}`} aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {actions}
      </header>
      {children}
    </section>
  );
}

export function Field({ label, children }: Parent & { readonly label: string }): VNode {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function Badge({ tone = 'plain', children }: Parent & { readonly tone?: Tone }): VNode {
  return (
    <span class="badge" data-tone={tone}>
      {children}
    </span>
  );
}

export function Notice({ tone = 'plain', children }: Parent & { readonly tone?: Tone }): VNode {
  return (
    <div class="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

export function Swatch({ colour }: { readonly colour: string }): VNode {
  return <i class="swatch" style={{ background: colour }} />;
}

export function Legend({ items }: { readonly items: readonly { label: string; colour: string }[] }): VNode {
  return (
    <ul class="legend">
      {items.map(({ label, colour }) => (
        <li key={label}>
          <Swatch colour={colour} />
          {label}
        </li>
      ))}
    </ul>
  );
}
