import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import type { WeekView } from '../../../api/week/view.js';
import { Badge, Field } from '../../common/components.js';
import type { Change, WeekSession } from '../session.js';

export interface FormProps {
  readonly session: WeekSession;
  readonly view: WeekView;
}

interface TextFieldProps {
  readonly session: WeekSession;
  /** What the form is about. With the label, it finds the typed text again when the form is next shown. */
  readonly subject: string;
  readonly label: string;
  readonly value: string;
  readonly change: (text: string) => Change;
  readonly type?: 'text' | 'time' | 'date';
  readonly placeholder?: string;
  readonly suggestions?: readonly string[];
}

/** A field whose text goes into the profile when it is left, on Enter, or on Save. Escape takes the text back. */
export function TextField(props: TextFieldProps): VNode {
  const { session, subject, label, value, change, type = 'text', placeholder, suggestions } = props;
  const id = useId();
  const typed = session.typedIn(subject, label);
  const commit = (): unknown => session.typedIn(subject, label) && session.commit();
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter') commit();
    if (event.key !== 'Escape' || !typed) return;
    session.discard((entry) => entry === typed);
    event.stopPropagation();
  };
  const onInput = (text: string): void => {
    if (text === '' && value === '') session.discard((entry) => entry === session.typedIn(subject, label));
    else session.hold({ subject, label, values: { text }, change: () => change(text) });
  };
  return (
    <div>
      <Field label={label}>
        <input
          type={type as 'text'}
          value={typed?.values.text ?? value}
          placeholder={placeholder}
          list={suggestions && `${id}-list`}
          aria-invalid={typed?.problem !== undefined}
          aria-describedby={typed?.problem && id}
          onInput={({ currentTarget }) => onInput(currentTarget.value)}
          onBlur={commit}
          onKeyDown={onKeyDown}
        />
      </Field>
      <Refusal id={id} problem={typed?.problem} />
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
      )}
    </div>
  );
}

export function Refusal({ id, problem }: { readonly id: string; readonly problem?: string }): VNode | null {
  const text = useRef<HTMLParagraphElement>(null);
  useLayoutEffect(() => void text.current?.scrollIntoView({ block: 'nearest' }), [problem]);
  if (!problem) return null;
  return (
    <p class="refusal" id={id} role="alert" ref={text}>
      {problem}
    </p>
  );
}

export function listOf(text: string): string[] {
  return text
    .split(',')
    .map((each) => each.trim())
    .filter(Boolean);
}

interface PlaceProps {
  readonly view: WeekView;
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
