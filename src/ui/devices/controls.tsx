import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Field } from '../common/components.js';

interface FormProps {
  readonly action: string;
  readonly isBusy?: boolean;
  /** Gets the value of the field that is named `text`. */
  readonly onSubmit: (text: string, form: HTMLFormElement) => void;
  readonly children: ComponentChildren;
}

/** One field and its button. */
export function Form({ action, isBusy, onSubmit, children }: FormProps): VNode {
  return (
    <form
      class="one-field"
      onSubmit={(event) => {
        event.preventDefault();
        if (!isBusy) onSubmit(String(new FormData(event.currentTarget).get('text')), event.currentTarget);
      }}
    >
      {children}
      <button type="submit">{action}</button>
    </form>
  );
}

/** A link that can be selected or copied. */
export function CopyField({ label, link }: { readonly label: string; readonly link: string }): VNode {
  const [copied, setCopied] = useState('');
  const copy = (): void =>
    void navigator.clipboard?.writeText(link).then(
      () => setCopied(link),
      () => {},
    );
  return (
    <Form action={copied === link ? 'Copied' : 'Copy'} onSubmit={copy}>
      <Field label={label}>
        <input readOnly value={link} onFocus={({ currentTarget }) => currentTarget.select()} />
      </Field>
    </Form>
  );
}
