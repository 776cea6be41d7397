import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MADE_ON_REQUEST, nameOf, parentOf } from '../../files/content/paths.js';
import { Notice } from '../common/components.js';
import { Dialog } from '../common/dialog.js';
import { Icon } from '../common/icon.js';
import { useListing } from '../common/use-listing.js';

interface PickerProps {
  readonly title: string;
  readonly onPick: (path: string) => void;
  readonly onClose: () => void;
}

/** Lets the owner pick one of the known files or folders, by browsing or by searching. */
export function FilePicker({ title, onPick, onClose }: PickerProps): VNode {
  const [folder, setFolder] = useState('');
  const [search, setSearch] = useState('');
  const { items, problem, showMore } = useListing(folder, search);
  const pick = (path: string, button: HTMLElement): void => {
    onPick(path);
    button.closest('dialog')?.close();
  };
  const enter = (path: string, button: HTMLElement): void => {
    // The button is about to go, and the keyboard should stay in the list.
    button.closest('dialog')?.querySelector<HTMLElement>('ul')?.focus();
    setFolder(path);
  };
  return (
    <Dialog title={title} onClose={onClose}>
      <input
        type="search"
        aria-label="Search all files"
        placeholder="Search all files"
        autofocus
        onInput={({ currentTarget }) => setSearch(currentTarget.value)}
      />
      {problem && <Notice tone="bad">{problem}</Notice>}
      <ul class="rows" tabIndex={-1}>
        {folder && !search && (
          <li>
            <Icon name="folder" />
            <button
              type="button"
              class="link"
              onClick={({ currentTarget }) => enter(parentOf(folder), currentTarget)}
            >
              ‹ Up from {nameOf(folder)}
            </button>
          </li>
        )}
        {items
          ?.filter(({ path }) => path !== MADE_ON_REQUEST)
          .map(({ path, kind }) => (
            <li key={path}>
              <Icon name={kind} />
              {kind === 'folder' ? (
                <button
                  type="button"
                  class="link"
                  onClick={({ currentTarget }) => enter(path, currentTarget)}
                >
                  {nameOf(path)}
                </button>
              ) : (
                <p>{search ? path : nameOf(path)}</p>
              )}
              <button
                type="button"
                aria-label={`Add ${path}`}
                onClick={({ currentTarget }) => pick(path, currentTarget)}
              >
                Add
              </button>
            </li>
          ))}
      </ul>
      {items?.length === 0 && <p class="muted">{search ? 'No file matches.' : 'There are no files here.'}</p>}
      {showMore && (
        <button type="button" onClick={showMore}>
          Show more
        </button>
      )}
    </Dialog>
  );
}
