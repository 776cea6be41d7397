import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatBytes } from '../../formats/units.js';
import { counted } from '../../util/text.js';
import { Card, Notice } from '../common/components.js';
import { Switch, useQuestion } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { linkTo } from '../common/route.js';
import { useAction } from '../common/use-action.js';
import { FolderPicker } from './folder-picker.js';
import { changeSettings, lastName, type SectionProps } from './settings.js';

export function Folders({ settings, status, refresh }: SectionProps): VNode {
  const [isPicking, setPicking] = useState(false);
  const [takesEdits, setTakesEdits] = useState(false);
  const { run, outcome } = useAction(refresh);
  const [ask, question] = useQuestion();
  const setEdits = (path: string, acceptEdits: boolean): Promise<boolean> =>
    run(() =>
      changeSettings(({ provide }) => ({
        provide: provide.map((each) => (each.path === path ? { path, acceptEdits } : each)),
      })),
    );
  const unshare = (path: string, name: string): void =>
    ask({
      title: `Stop sharing ${name}?`,
      text: 'Nothing is deleted. Your other devices keep the copies that they have, but get no more changes. Their edits wait until you share it again.',
      answer: 'Stop sharing',
      onYes: () =>
        run(async () => {
          await changeSettings(({ provide }) => ({ provide: provide.filter((each) => each.path !== path) }));
          return `${name} is no longer shared.`;
        }),
    });
  return (
    <Card title="Shared folders">
      <p class="muted">
        Your paired devices can have the files in these folders. The files stay where they are.
      </p>
      {settings.provide.length > 0 && (
        <ul class="setup-list">
          {settings.provide.map(({ path, acceptEdits }) => {
            const provided = status.provides.find(({ source }) => source === path);
            const name = provided?.path ?? lastName(path);
            return (
              <li key={path}>
                <Icon name={provided?.kind === 'folder' ? 'folder' : 'file'} />
                <div>
                  <a href={linkTo('files', name)}>{name}</a>
                  <p class="muted">
                    {path}
                    {provided &&
                      ` · ${counted(provided.fileCount ?? 0, 'file')}, ${formatBytes(provided.sizeBytes ?? 0)}`}
                  </p>
                  {provided?.audience === 'public' && (
                    <p class="muted">Anybody on your network can have it.</p>
                  )}
                  {(provided?.problem || !provided) && (
                    <Notice tone="warn">
                      Not shared just now: {provided?.problem ?? 'it cannot be read'}
                    </Notice>
                  )}
                  <Switch
                    label="My devices may change its files"
                    isOn={acceptEdits}
                    onChange={(isOn) => setEdits(path, isOn)}
                  />
                </div>
                <button type="button" aria-label={`Stop sharing ${name}`} onClick={() => unshare(path, name)}>
                  Stop sharing
                </button>
              </li>
            );
          })}
        </ul>
      )}
      <div class="row">
        <button type="button" class="primary" onClick={() => setPicking(true)}>
          Share a folder…
        </button>
      </div>
      {outcome}
      {question}
      {isPicking && (
        <FolderPicker
          title="Open the folder to share"
          label={({ name }) => `Share ${name}`}
          onClose={() => setPicking(false)}
          onPick={async ({ path }) => {
            await changeSettings(({ provide }) => ({
              provide: [...provide, { path, acceptEdits: takesEdits }],
            }));
            setTakesEdits(false);
            refresh();
          }}
        >
          {() => (
            <label class="setup-switch">
              <input
                type="checkbox"
                checked={takesEdits}
                onChange={(event) => setTakesEdits(event.currentTarget.checked)}
              />
              <span>My devices may change its files</span>
            </label>
          )}
        </FolderPicker>
      )}
    </Card>
  );
}
