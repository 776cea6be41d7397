import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatBytes } from '../../formats/units.js';
import { KiB } from '../../model/limits.js';
import type { BrowsedFolder } from '../../server/setup/browse.js';
import { Card, Field, Notice } from '../common/components.js';
import { useQuestion } from '../common/controls.js';
import { useAction } from '../common/use-action.js';
import { usePolled } from '../common/use-polled.js';
import { FolderPicker } from './folder-picker.js';
import { changeSettings, type SectionProps } from './settings.js';

const GiB = KiB ** 3;
const FOLDER_NAME = 'Daypack';

/** The working folder gets a folder of its own, so that the owner's other files are not taken for edits. */
function workingFolderIn({ name, path, separator }: BrowsedFolder): string {
  if (name.startsWith(FOLDER_NAME)) return path;
  return path.endsWith(separator) ? path + FOLDER_NAME : path + separator + FOLDER_NAME;
}

export function Storage({ settings, status, refresh }: SectionProps): VNode {
  const { folder, cacheBytes } = settings;
  const { usedBytes } = status.cache;
  const freeBytes = usePolled<{ freeBytes: number }>('/ui/setup/disk').value?.freeBytes;
  const [isPicking, setPicking] = useState(false);
  const [typed, setTyped] = useState<string>();
  const { run, isBusy, outcome } = useAction(refresh);
  const [ask, question] = useQuestion();
  const setRoom = (event: Event): void => {
    event.preventDefault();
    const bytes = typed === undefined ? cacheBytes : Math.round(Number(typed) * GiB);
    const onYes = (): Promise<boolean> =>
      run(async () => {
        await changeSettings(() => ({ cacheBytes: bytes }));
        setTyped(undefined);
        return `Daypack may now use ${formatBytes(bytes)}.`;
      });
    if (bytes >= usedBytes) void onYes();
    else
      ask({
        title: `Shrink to ${formatBytes(bytes)}?`,
        text: `Copies of ${formatBytes(usedBytes - bytes)} are removed from this computer. The originals stay, and so do edits that have not been sent.`,
        answer: 'Shrink',
        onYes,
      });
  };
  return (
    <Card title="Working folder and room">
      <p class="muted">
        The files that Daypack packs appear in the working folder, where any app can open them. What you save
        there is sent back.
      </p>
      <div class="setup-form">
        <p>{folder === null ? 'There is no working folder.' : <strong>{folder}</strong>}</p>
        <button type="button" onClick={() => setPicking(true)}>
          {folder === null ? 'Choose…' : 'Move…'}
        </button>
      </div>
      <form class="setup-form" onSubmit={setRoom}>
        <Field label="Room for copies, in GiB">
          <input
            type="number"
            min="0.001"
            step="any"
            required
            value={typed ?? Number((cacheBytes / GiB).toPrecision(3))}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </Field>
        <button type="submit" disabled={isBusy}>
          Set room
        </button>
      </form>
      <p class="muted">
        Copies take {formatBytes(usedBytes)} now.
        {freeBytes !== undefined && ` The disk has ${formatBytes(freeBytes)} free.`}
      </p>
      {freeBytes !== undefined && cacheBytes > usedBytes + freeBytes && (
        <Notice tone="warn">The disk would be full before this room is used up.</Notice>
      )}
      {outcome}
      {question}
      {isPicking && (
        <FolderPicker
          title="Where should the working folder be?"
          label={() => 'Put it here'}
          onClose={() => setPicking(false)}
          onPick={async (picked) => {
            await changeSettings(() => ({ folder: workingFolderIn(picked) }));
            refresh();
          }}
        >
          {(picked) => (
            <p class="muted">The packed files and your edits move to {workingFolderIn(picked)}.</p>
          )}
        </FolderPicker>
      )}
    </Card>
  );
}
