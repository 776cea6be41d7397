import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Notice } from '../common/components.js';
import { useLoaded } from '../common/use-loaded.js';
import { Details, type Tab } from './forms/details.js';
import { WeekCard } from './grid/week-card.js';
import { session } from './kept-session.js';
import { isSeries } from './layout.js';
import { RemovalDialog } from './removal-dialog.js';
import { SourceCard } from './source-card.js';
import { save, Toolbar } from './toolbar.js';
import './week.css';
import './grid/grid.css';

const FOLLOW_MS = 1000;
/** The width from which the week and its forms stand side by side, as in the style sheet. */
const WIDE_PIXELS = 932;

export function Screen(): VNode {
  const [, setState] = useState(session.state);
  useEffect(() => session.events.on('change', setState), []);
  const isDropping = usePageEvents();
  const [tab, setTab] = useState<Tab>('Slot');
  const [isAsking, setAsking] = useState(false);
  const [showsMore, setShowsMore] = useState(innerWidth >= WIDE_PIXELS);
  const { stored, view, problems, selection } = session.state;
  const { selected } = session;
  const isFaulty = problems.length > 0;
  useEffect(() => selection && setTab('Slot'), [selection]);
  useEffect(() => void (isFaulty && setShowsMore(true)), [isFaulty]);
  // The plotting library is large, and a phone seldom needs it.
  const curves = useLoaded(
    async () => (showsMore ? import('./curves-card.js') : undefined),
    [showsMore],
  ).value;

  const remove = (isWanted = false): void => {
    const { index = -1, slot } = session.selected ?? {};
    if (!slot || index < 0) return;
    const asks = isSeries(slot) && !isWanted;
    setAsking(asks);
    if (asks) return;
    // With the keyboard off the slot at once, a repeating key cannot remove the next one too.
    document.querySelector<HTMLElement>('.week-screen .grid')?.focus({ preventScroll: true });
    session.select(undefined);
    session.discard(({ subject }) => subject.startsWith('slot '));
    void session.edit({ kind: 'remove-slot', index });
  };

  return (
    <div class="week-screen stack" data-dropping={isDropping || undefined}>
      <Toolbar session={session} />
      {stored?.note && <Notice>{stored.note}</Notice>}
      <div class="columns">
        {view && (
          <div class="column" inert={isFaulty}>
            <WeekCard session={session} view={view} onRemove={remove} />
            {showsMore && curves && <curves.CurvesCard session={session} view={view} />}
          </div>
        )}
        <div class="column">
          {view && <Details session={session} view={view} tab={tab} onTab={setTab} onRemove={remove} />}
          {stored && showsMore && <SourceCard session={session} />}
          {stored && !showsMore && (
            <button type="button" onClick={() => setShowsMore(true)}>
              Show the source and the utility curves
            </button>
          )}
        </div>
      </div>
      {isAsking && view && selected && (
        <RemovalDialog
          session={session}
          view={view}
          instance={selected}
          onRemoveAll={() => remove(true)}
          onClose={() => setAsking(false)}
        />
      )}
    </div>
  );
}

/** Follows outside changes, and listens for shortcuts and dropped files. Gives whether a file is held over the page. */
function usePageEvents(): boolean {
  const [isDropping, setDropping] = useState(false);
  useEffect(() => {
    const stop = new AbortController();
    const on = <Name extends keyof WindowEventMap>(
      name: Name,
      listener: (event: WindowEventMap[Name]) => void,
    ): void => addEventListener(name, listener, { signal: stop.signal });
    on('keydown', shortcut);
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
    const follow = async (): Promise<void> => {
      if (stop.signal.aborted) return;
      if (!document.hidden || !session.state.stored) await session.follow();
      setTimeout(follow, FOLLOW_MS);
    };
    void follow();
    return () => stop.abort();
  }, []);
  return isDropping;
}

function shortcut(event: KeyboardEvent): void {
  if (!event.ctrlKey && !event.metaKey) return;
  const key = event.key.toLowerCase();
  const isInField = (event.target as HTMLElement).matches('input:not([type=checkbox])');
  if (key === 's') void save(session);
  else if ((key === 'z' || key === 'y') && !isInField)
    void session.step(key === 'y' || event.shiftKey ? 'redo' : 'undo');
  else return;
  event.preventDefault();
}
