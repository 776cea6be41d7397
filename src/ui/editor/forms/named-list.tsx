import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { TextField } from './fields.js';

interface NamedListProps<T> {
  readonly noun: string;
  readonly items: readonly T[];
  readonly onAdd: (name: string) => Promise<boolean>;
  readonly onRename: (name: string, rename: string) => Promise<boolean>;
  readonly onRemove: (name: string) => Promise<boolean>;
  readonly summary: (item: T) => ComponentChildren;
  readonly form: (item: T) => ComponentChildren;
}

/** Activities or places, of which one at a time is open for editing. */
export function NamedList<T extends { readonly name: string }>(props: NamedListProps<T>): VNode {
  const { noun, items, onAdd, onRename, onRemove, summary, form } = props;
  // By position, so that a row stays open and keeps the keyboard when it is renamed.
  const [open, setOpen] = useState<number>();
  const add = async (name: string): Promise<boolean> => {
    const added = await onAdd(name);
    if (added) setOpen(items.length);
    return added;
  };
  const remove = (name: string): void => {
    setOpen(undefined);
    void onRemove(name);
  };
  return (
    <div class="stack">
      <ul class="named">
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
                  label="Name"
                  value={item.name}
                  onCommit={(rename) => onRename(item.name, rename)}
                />
                {form(item)}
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
      <TextField label={`New ${noun}`} value="" placeholder="Type a name, then Enter" onCommit={add} />
    </div>
  );
}
