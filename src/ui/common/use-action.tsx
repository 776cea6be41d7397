import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../model/errors.js';
import { Notice, type Tone } from './components.js';

export interface Action {
  /** Runs what a button does, and says whether it worked. The task may give a sentence to show. */
  readonly run: (task: () => Promise<unknown>) => Promise<boolean>;
  readonly isBusy: boolean;
  /** What the last task said, or why it failed. It scrolls into view by itself. */
  readonly outcome: VNode | null;
  /** Why the last task failed, or empty. */
  readonly failure: string;
}

/** `onDone` is called after each task, whether it worked or not. */
export function useAction(onDone?: () => void): Action {
  const [isBusy, setBusy] = useState(false);
  const [message, setMessage] = useState<{ tone: Tone; text: string }>();
  const holder = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void holder.current?.scrollIntoView({ block: 'nearest' }), [message]);
  const run: Action['run'] = async (task) => {
    setBusy(true);
    setMessage(undefined);
    try {
      const said = await task();
      if (typeof said === 'string') setMessage({ tone: 'good', text: said });
      return true;
    } catch (error) {
      setMessage({ tone: 'bad', text: messageOf(error) });
      return false;
    } finally {
      setBusy(false);
      onDone?.();
    }
  };
  const outcome = message ? (
    <div ref={holder}>
      <Notice tone={message.tone}>{message.text}</Notice>
    </div>
  ) : null;
  return { run, isBusy, outcome, failure: message?.tone === 'bad' ? message.text : '' };
}
