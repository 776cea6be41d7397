import type { VNode } from 'preact';
import { useEffect, useId, useRef } from 'preact/hooks';
import type { EditorView } from '../../../server/editor/view.js';
import { Badge, Field } from '../../common/components.js';

interface TextFieldProps {
  readonly label: string;
  readonly value: string;
  /** Gives whether it was accepted; if not, the old value comes back. */
  readonly onCommit: (value: string) => Promise<boolean>;
  readonly type?: 'text' | 'time' | 'date';
  readonly placeholder?: string;
  readonly suggestions?: readonly string[];
}

/** A field whose text counts once it is left, or on Enter. */
export function TextField({
  label,
  value,
  onCommit,
  type = 'text',
  placeholder,
  suggestions,
}: TextFieldProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const committed = useRef(value);
  const id = useId();
  const reset = (): void => {
    committed.current = value;
    if (input.current) input.current.value = value;
  };
  useEffect(reset, [value]);
  const commit = async (): Promise<void> => {
    const typed = input.current?.value ?? committed.current;
    if (typed === committed.current) return;
    committed.current = typed;
    if (!(await onCommit(typed)) || value === '') reset();
  };
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    if (key === 'Enter') void commit();
    if (key === 'Escape') reset();
  };
  return (
    <Field label={label}>
      <input
        ref={input}
        type={type as 'text'}
        placeholder={placeholder}
        list={suggestions && id}
        onBlur={commit}
        onKeyDown={onKeyDown}
      />
      {suggestions && (
        <datalist id={id}>
          {suggestions.map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
      )}
    </Field>
  );
}

export function listOf(text: string): string[] {
  return text
    .split(',')
    .map((each) => each.trim())
    .filter(Boolean);
}

interface PlaceProps {
  readonly view: EditorView;
  readonly value: string | undefined;
  readonly none: string;
  readonly onChange: (place: string) => unknown;
}

export function PlaceChoice({ view, value = '', none, onChange }: PlaceProps): VNode {
  return (
    <Field label="Place">
      <select value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
        <option value="">{none}</option>
        {view.places.map(({ name }) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
    </Field>
  );
}

export function Learned({ confidence }: { readonly confidence: number | undefined }): VNode | null {
  return confidence === undefined ? null : <Badge>learned, {Math.round(confidence * 100)}% sure</Badge>;
}

export function RemoveButton({
  what,
  onClick,
}: {
  readonly what: string;
  readonly onClick: () => unknown;
}): VNode {
  return (
    <button type="button" class="quiet" aria-label={`Remove ${what}`} onClick={onClick}>
      ×
    </button>
  );
}
