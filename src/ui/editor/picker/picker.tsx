import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Term } from '../../../model/terms.js';
import type { InReach } from '../../../server/editor/reach.js';
import type { ActivityView } from '../../../server/editor/view.js';
import { iriLabel } from '../../../server/live/wording.js';
import { Notice } from '../../common/components.js';
import { Dialog } from '../../common/dialog.js';
import { Icon } from '../../common/icon.js';
import { matcherOf } from '../../common/search.js';
import { useLoaded } from '../../common/use-loaded.js';
import type { EditorSession } from '../session.js';
import { type Choice, dataChoices, fileChoices, isNeeded, type Level, subjectChoice } from './choices.js';
import './picker.css';

const MAX_ROWS = 200;

interface PickerProps {
  readonly session: EditorSession;
  readonly activity: ActivityView;
  readonly onClose: () => void;
}

/** Adds needs to an activity from the files and data that a running node can reach. */
export function Picker({ session, activity, onClose }: PickerProps): VNode {
  const { name } = activity;
  const [trail, setTrail] = useState<readonly Level[]>([]);
  const [search, setSearch] = useState('');
  const searchField = useRef<HTMLInputElement>(null);
  const { folder = '', predicate } = trail.at(-1) ?? {};
  const reach = useLoaded(() => session.get<InReach>('reach'), []);
  const subjects = useLoaded(
    async () => (predicate ? session.get<Term[]>('subjects', { predicate, activity: name }) : undefined),
    [predicate],
  );
  const isSearching = search.trim() !== '';
  const all = useMemo(() => {
    if (predicate) return subjects.value?.map(subjectChoice);
    return (
      reach.value && [
        ...fileChoices(reach.value.files, folder, isSearching),
        ...(folder ? [] : dataChoices(reach.value)),
      ]
    );
  }, [reach.value, subjects.value, folder, predicate, isSearching]);
  const matches = matcherOf(search);
  const choices = all?.filter(({ label }) => matches(label));
  const { message } = session.state;
  const problem = reach.problem ?? subjects.problem ?? (message?.tone === 'bad' ? message.text : undefined);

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
        placeholder="Search what is in reach"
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
      {!choices && !problem && <p class="muted">Asking the node…</p>}
      {choices?.length === 0 && (
        <p class="muted">
          {isSearching
            ? 'Nothing matches.'
            : 'Nothing is in reach. A folder on another device shows once the two are paired.'}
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
        <p class="muted">
          These are the first {MAX_ROWS} of {choices.length}. Search to find the rest.
        </p>
      )}
    </Dialog>
  );
}
