import type { VNode } from 'preact';
import type { SlotInstance } from '../../api/week/view.js';
import { Dialog } from '../common/dialog.js';
import type { FormProps } from './forms/fields.js';
import { dateTextOf } from './layout.js';

interface RemovalProps extends FormProps {
  readonly instance: SlotInstance;
  readonly onRemoveAll: () => void;
  readonly onClose: () => void;
}

/** Asks whether one occurrence of a series is to go, or all of them. */
export function RemovalDialog({ session, view, instance, onRemoveAll, onClose }: RemovalProps): VNode {
  const { index, time, slot } = instance;
  const skip = (): void => {
    onClose();
    session.select(undefined);
    void session.edit({ kind: 'skip-occurrence', index, time, keep: false });
  };
  return (
    <Dialog title={`“${slot.activities.join(', ')}” repeats`} onClose={onClose}>
      <div class="row">
        <button type="button" autofocus onClick={skip}>
          Skip only {dateTextOf(view, instance)}
        </button>
        <button type="button" class="danger" onClick={onRemoveAll}>
          Remove the whole series
        </button>
      </div>
    </Dialog>
  );
}
