import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { iriLabel } from '../../../api/live/wording.js';
import type { Activity } from '../../../profile/model.js';
import { Notice } from '../../common/components.js';
import { Dialog } from '../../common/dialog.js';
import { Icon } from '../../common/icon.js';
import { useLoaded } from '../../common/use-loaded.js';
import type { WeekSession } from '../session.js';
import { type Choice, choicesAt, isNeeded, type Level, MAX_ROWS } from './choices.js';
import './picker.css';

interface PickerProps {
  readonly session: WeekSession;
  readonly activity: Activity;
  readonly onClose: () => void;
}

/** Adds needs to an activity from the files of the catalogue, and from the data that providers offer. */
export function Picker({ session, activity, onClose }: PickerProps): VNode {
  const { name } = activity;
  const [trail, setTrail] = useState<readonly Level[]>([]);
  const [search, setSearch] = useState('');
  const searchField = useRef<HTMLInputElement>(null);
  const { folder, predicate } = trail.at(-1) ?? {};
  const words = search.trim();
  const loaded = useLoaded(() => choicesAt({ folder, predicate }, words, name), [folder, predicate, words]);
  const choices = loaded.value;
  const { message } = session.state;
  const problem = loaded.problem ?? (message?.tone === 'bad' ? message.text : undefined);

  const go = (to: readonly Level[]): void => {
    setTrail(to);
    setSearch('');
    // The button that was pressed is about to go.
    searchField.current?.focus();
  };
  const add = ({ need }: Choice): Promise<boolean> =>
    session.edit('path' in need ? { kind: 'add-file', name, ...need } : { kind: 'add-need', name, ...need });

  return (
    <Dialog title={`What does “${name}” need?`} onClose={onClose}>
      <input
        ref={searchField}
        type="search"
        aria-label="Search"
        placeholder="Search"
        autofocus
        value={search}
        onInput={({ currentTarget }) => setSearch(currentTarget.value)}
      />
      {trail.length > 0 && (
        <div class="row">
          <button type="button" onClick={() => go(trail.slice(0, -1))}>
            ‹ Back
          </button>
          <b class="grow">{predicate ? `Things with ${iriLabel(predicate)}` : folder}</b>
        </div>
      )}
      {problem && <Notice tone="bad">{problem}</Notice>}
      {!choices && !problem && <p class="muted">Looking…</p>}
      {choices?.length === 0 && (
        <p class="muted">
          {words
            ? 'Nothing matches.'
            : 'There are no files yet. Share a folder, or pair with a device that shares one.'}
        </p>
      )}
      <ul class="choices">
        {choices?.slice(0, MAX_ROWS).map((choice) => {
          const { icon, label, detail, need, inside } = choice;
          const isAdded = isNeeded(choice, activity);
          return (
            <li key={JSON.stringify(need)}>
              <Icon name={icon} />
              <span class="grow">
                {label} <span class="muted">{detail}</span>
              </span>
              {inside && (
                <button type="button" aria-label={`Look in ${label}`} onClick={() => go([...trail, inside])}>
                  Look in
                </button>
              )}
              {/* Not `disabled`, which would take the keyboard off it. */}
              <button
                type="button"
                aria-label={`${isAdded ? 'Added' : 'Add'} ${label}`}
                aria-disabled={isAdded}
                onClick={() => isAdded || add(choice)}
              >
                {isAdded ? 'Added' : 'Add'}
              </button>
            </li>
          );
        })}
      </ul>
      {choices && choices.length > MAX_ROWS && (
        <p class="muted">These are the first {MAX_ROWS}. Search to find the rest.</p>
      )}
    </Dialog>
  );
}
