import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { BrowsedFolder } from '../../server/setup/browse.js';
import { counted, foldName } from '../../util/text.js';
import { Dialog } from '../common/dialog.js';
import { Icon } from '../common/icon.js';
import { request } from '../common/request.js';
import { useAction } from '../common/use-action.js';

/** A list that is longer than this gets a field to narrow it. */
const SHORT_LIST = 12;
const MAX_SHOWN = 300;

interface PickerProps {
  readonly title: string;
  /** The label of the button that takes the folder. */
  readonly label: (folder: BrowsedFolder) => string;
  /** The dialog stays open while this runs, and shows why it failed. */
  readonly onPick: (folder: BrowsedFolder) => Promise<void>;
  readonly onClose: () => void;
  readonly children: (folder: BrowsedFolder) => ComponentChildren;
}

/** Walks through the folders of the node's machine. A browser's own picker never tells a page where a folder is. */
export function FolderPicker({ title, label, onPick, onClose, children }: PickerProps): VNode {
  const [folder, setFolder] = useState<BrowsedFolder>();
  const [filter, setFilter] = useState('');
  const { run, isBusy, outcome } = useAction();
  const [isPicking, setPicking] = useState(false);
  const heading = useRef<HTMLParagraphElement>(null);
  const open = (path: string): Promise<boolean> =>
    run(async () => {
      setFolder(await request<BrowsedFolder>('GET', `/ui/setup/folders?${new URLSearchParams({ path })}`));
      setFilter('');
    });
  const pick = async (picked: BrowsedFolder): Promise<void> => {
    setPicking(true);
    await run(async () => {
      await onPick(picked);
      heading.current?.closest('dialog')?.close();
    });
    setPicking(false);
  };
  useEffect(() => void open(''), []);
  // The button that was pressed has gone with the old list.
  useLayoutEffect(() => heading.current?.focus(), [folder?.path]);
  const matches = folder?.folders.filter(({ name }) => foldName(name).includes(foldName(filter))) ?? [];
  return (
    <Dialog title={title} onClose={onClose}>
      {folder && (
        <div class="setup-picker">
          <div class="row">
            <button type="button" disabled={folder.parent === null} onClick={() => open(folder.parent ?? '')}>
              ↑ Up
            </button>
            {folder.places.map(({ name, path }) => (
              <button key={path} type="button" onClick={() => open(path)}>
                {name}
              </button>
            ))}
          </div>
          <p ref={heading} tabIndex={-1}>
            <strong>{folder.path}</strong>
            <br />
            <span class="muted">
              {counted(folder.folders.length, 'folder')} and {counted(folder.fileCount, 'file')}
              {matches.length > MAX_SHOWN && `. The first ${MAX_SHOWN} folders are shown.`}
            </span>
          </p>
          {folder.folders.length > SHORT_LIST && (
            <input
              type="search"
              aria-label="Find a folder here"
              placeholder="Find a folder here"
              value={filter}
              onInput={(event) => setFilter(event.currentTarget.value)}
            />
          )}
          <ul key={folder.path} aria-label="Folders">
            {matches.slice(0, MAX_SHOWN).map(({ name, path }) => (
              <li key={path}>
                <button type="button" onClick={() => open(path)}>
                  <Icon name="folder" />
                  {name}
                </button>
              </li>
            ))}
          </ul>
          {children(folder)}
          <button type="button" class="primary" disabled={isBusy} onClick={() => pick(folder)}>
            {isPicking ? 'One moment…' : label(folder)}
          </button>
        </div>
      )}
      {outcome}
    </Dialog>
  );
}
