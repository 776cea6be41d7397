import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { Notice, TopBar } from '../common/components.js';
import { CurvesCard } from './curves-card.js';
import { Details, type Tab } from './forms/details.js';
import { type Selection, selectedInstance } from './layout.js';
import { EditorSession, type EditorState } from './session.js';
import { Toolbar } from './toolbar.js';
import { TurtleCard } from './turtle-card.js';
import { WeekCard } from './week/week-card.js';
import './editor.css';
import './week/week.css';

const WATCH_MS = 1000;

interface EditorProps {
  /** The prefix of the editor's routes. */
  readonly base: string;
  /** A query string for every call. */
  readonly query: string;
  readonly wholePage?: boolean;
}

export function Editor({ base, query, wholePage = false }: EditorProps): VNode {
  const [, setState] = useState<EditorState>();
  const session = useMemo(
    () => new EditorSession((call) => `${base}/api/${call}?${query}`, setState),
    [base, query],
  );
  const [selection, setSelection] = useState<Selection>();
  const [tab, setTab] = useState<Tab>('Activities');
  const dropping = usePageEvents(session);
  const { stored, view, curves, problems, conflict, message } = session.state;
  const instance = view && selectedInstance(view, selection);
  const select = (chosen: Selection | undefined): void => {
    setSelection(chosen);
    if (chosen) setTab('Slot');
  };
  const toolbar = <Toolbar session={session} />;

  return (
    <div class="editor" data-dropping={dropping || undefined}>
      {wholePage ? <TopBar title={stored?.name ?? ''}>{toolbar}</TopBar> : toolbar}
      <div class={wholePage ? 'page stack' : 'stack'}>
        {stored?.note && <Notice>{stored.note}</Notice>}
        {conflict && (
          <Notice tone="warn">
            <div class="row">
              <span class="grow">{stored?.name} has changed on disk since it was loaded here.</span>
              <button type="button" onClick={() => session.load()}>
                Load theirs
              </button>
              <button type="button" class="danger" onClick={() => session.save({ overwrite: true })}>
                Save mine over it
              </button>
            </div>
          </Notice>
        )}
        <div class="columns">
          {view && (
            <div class="column" inert={problems.length > 0}>
              <WeekCard session={session} view={view} selected={instance} onSelect={select} />
              {curves && <CurvesCard curves={curves} view={view} />}
            </div>
          )}
          <div class="column">
            {view && (
              <Details
                session={session}
                view={view}
                instance={instance}
                onSelect={select}
                tab={tab}
                onTab={setTab}
              />
            )}
            {stored && <TurtleCard session={session} markedLine={instance?.line} />}
          </div>
        </div>
      </div>
      {message && (
        <div class="toast">
          <Notice tone={message.tone}>
            <span class="grow">{message.text}</span>
            <button type="button" class="quiet" aria-label="Dismiss" onClick={() => session.dismiss()}>
              ×
            </button>
          </Notice>
        </div>
      )}
    </div>
  );
}

/** Loads, watches, and listens for shortcuts and dropped files. Gives whether a file is held over the page. */
function usePageEvents(session: EditorSession): boolean {
  const [dropping, setDropping] = useState(false);
  useEffect(() => {
    const stop = new AbortController();
    const on = <Name extends keyof WindowEventMap>(
      name: Name,
      listener: (event: WindowEventMap[Name]) => void,
    ): void => addEventListener(name, listener, { signal: stop.signal });
    on('keydown', (event) => shortcut(session, event));
    on('beforeunload', (event) => session.unsaved && event.preventDefault());
    on('dragleave', (event) => event.relatedTarget === null && setDropping(false));
    on('dragover', (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setDropping(true);
    });
    on('drop', (event) => {
      setDropping(false);
      for (const file of event.dataTransfer?.files ?? []) {
        event.preventDefault();
        void session.import(file);
      }
    });
    const watch = (): void =>
      void setTimeout(() => stop.signal.aborted || session.watch().then(watch), WATCH_MS);
    void session.load().then(watch);
    return () => stop.abort();
  }, [session]);
  return dropping;
}

function shortcut(session: EditorSession, event: KeyboardEvent): void {
  if (!event.ctrlKey && !event.metaKey) return;
  const key = event.key.toLowerCase();
  const target = event.target as HTMLElement;
  const inField = target.matches('input:not([type=checkbox])');
  if (key === 's') {
    // Leaving a field commits what was typed in it.
    if (inField) {
      target.blur();
      target.focus();
    }
    void session.save();
  } else if ((key === 'z' || key === 'y') && !inField)
    void session.step(key === 'y' || event.shiftKey ? 'redo' : 'undo');
  else return;
  event.preventDefault();
}
