import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { WeekSession } from '../session.js';
import { TextField } from './fields.js';

interface NamedListProps<T> {
  readonly session: WeekSession;
  readonly noun: 'activity' | 'place';
  readonly items: readonly T[];
  readonly summary: (item: T) => ComponentChildren;
  readonly form: (item: T, subject: string) => ComponentChildren;
  /** What to ask before one is removed. */
  readonly question: (name: string) => string;
}

/** Activities or places, of which one at a time is open for editing. */
export function NamedList<T extends { readonly name: string }>(props: NamedListProps<T>): VNode {
  const { session, noun, items, summary, form, question } = props;
  // A row is known by its position, so that it stays open and keeps the keyboard when it is renamed.
  const [open, setOpen] = useState<number>();
  const added = useRef<string>(undefined);
  const list = useRef<HTMLUListElement>(null);
  useLayoutEffect(() => {
    const index = items.findIndex(({ name }) => name === added.current);
    if (index >= 0) setOpen(index);
  }, [items.length]);
  useLayoutEffect(() => {
    const row = list.current?.children[open ?? -1];
    if (added.current) row?.querySelector('button')?.focus();
    added.current = undefined;
    row?.scrollIntoView({ block: 'nearest' });
  }, [open]);
  const remove = (name: string): void => {
    if (!confirm(question(name))) return;
    setOpen(undefined);
    session.discard(({ subject }) => subject === `${noun} ${name}`);
    void session.edit({ kind: `remove-${noun}`, name });
  };
  return (
    <div class="stack">
      <TextField
        session={session}
        subject="list"
        label={`New ${noun}`}
        value=""
        placeholder="Type a name, then Enter"
        change={(name) => {
          added.current = name.trim();
          return { kind: `add-${noun}`, name };
        }}
      />
      <ul class="named" ref={list}>
        {items.map((item, index) => (
          <li key={index}>
            <button
              type="button"
              aria-expanded={index === open}
              onClick={() => setOpen(index === open ? undefined : index)}
            >
              {summary(item)}
            </button>
            {index === open && (
              <div class="form">
                <TextField
                  session={session}
                  subject={`${noun} ${item.name}`}
                  label="Name"
                  value={item.name}
                  change={(rename) => ({ kind: `set-${noun}`, name: item.name, rename })}
                />
                {form(item, `${noun} ${item.name}`)}
                <div class="wide">
                  <button type="button" class="danger" onClick={() => remove(item.name)}>
                    Remove {noun}
                  </button>
                </div>
              </div>
            )}
          </li>
        ))}
      </ul>
    </div>
  );
}
