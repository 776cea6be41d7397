import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Dialog } from './dialog.js';

interface SwitchProps {
  readonly label: string;
  readonly isOn: boolean;
  /** It may give a promise of whether the change was made. */
  readonly onChange: (isOn: boolean) => unknown;
}

/** Shows its new state while the change is on its way, and the old one again if it is refused. */
export function Switch({ label, isOn, onChange }: SwitchProps): VNode {
  const [wanted, setWanted] = useState<boolean>();
  useEffect(() => setWanted(undefined), [isOn]);
  const change = async (checked: boolean): Promise<void> => {
    setWanted(checked);
    if ((await onChange(checked)) === false) setWanted(undefined);
  };
  return (
    <label class="switch">
      <input
        type="checkbox"
        checked={wanted ?? isOn}
        onChange={(event) => change(event.currentTarget.checked)}
      />
      <span>{label}</span>
    </label>
  );
}

export interface Question {
  readonly title: string;
  readonly text: string;
  /** The label of the button that says yes. */
  readonly answer: string;
  readonly onYes: () => void;
}

/** Gives the way to ask before a step that is hard to take back, and the dialog to draw. */
export function useQuestion(): [ask: (question: Question) => void, dialog: VNode | null] {
  const [question, ask] = useState<Question>();
  const close = (): void => ask(undefined);
  if (!question) return [ask, null];
  return [
    ask,
    <Dialog key="question" title={question.title} onClose={close}>
      <p>{question.text}</p>
      <form method="dialog" class="row" onSubmit={question.onYes}>
        <button type="submit" class="primary">
          {question.answer}
        </button>
      </form>
    </Dialog>,
  ];
}
