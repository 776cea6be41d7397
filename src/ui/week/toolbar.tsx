import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Badge, Notice, type Tone } from '../common/components.js';
import { RemoveButton } from './forms/fields.js';
import type { WeekSession } from './session.js';

function saveState(session: WeekSession): [Tone, string] {
  const { problems, stored, typed, collisions } = session.state;
  if (!stored) return ['plain', 'Loading'];
  if (problems.length + collisions.length > 0 || typed.some(({ problem }) => problem))
    return ['bad', 'Not saved'];
  if (session.isUnsaved) return ['warn', 'Unsaved changes'];
  return stored.version === '' ? ['plain', 'Nothing saved yet'] : ['good', 'Saved'];
}

/** Saves, or else goes to the first mistake in the source. */
export async function save(session: WeekSession): Promise<void> {
  await session.save();
  requestAnimationFrame(() => document.querySelector<HTMLElement>('.week-screen .problem')?.click());
}

/** The buttons for the whole profile, and whatever keeps it from being saved. It stays in view. */
export function Toolbar({ session }: { readonly session: WeekSession }): VNode {
  const chooser = useRef<HTMLInputElement>(null);
  const { message, typed, collisions } = session.state;
  const refused = typed.filter(({ problem }) => problem);
  const [tone, text] = saveState(session);
  return (
    <div class="toolbar">
      <div class="row">
        <span class="state" role="status">
          <Badge tone={tone}>{text}</Badge>
        </span>
        {/* These are never `disabled`, which would take the keyboard off them. */}
        <button
          type="button"
          aria-disabled={!session.history.can('undo')}
          onClick={() => session.step('undo')}
        >
          Undo
        </button>
        <button
          type="button"
          aria-disabled={!session.history.can('redo')}
          onClick={() => session.step('redo')}
        >
          Redo
        </button>
        <button type="button" aria-label="Import a calendar" onClick={() => chooser.current?.click()}>
          Import
        </button>
        <input
          ref={chooser}
          type="file"
          accept=".ics,text/calendar"
          hidden
          onChange={({ currentTarget }) => {
            for (const file of currentTarget.files ?? []) void session.import(file);
            currentTarget.value = '';
          }}
        />
        <button type="button" class="primary" onClick={() => save(session)}>
          Save
        </button>
      </div>
      {message && (
        <Notice tone={message.tone}>
          <span class="grow">{message.text}</span>
          <RemoveButton what="this message" onClick={() => session.dismiss()} />
        </Notice>
      )}
      {refused.length > 0 && (
        <Notice tone="bad">
          <span class="grow">
            Not saved:{' '}
            {refused.map(({ label, values }) => `${label} “${Object.values(values).at(-1)}”`).join(', ')}.
          </span>
          <button type="button" onClick={() => session.discard((entry) => refused.includes(entry))}>
            Discard
          </button>
        </Notice>
      )}
      {collisions.length > 0 && <Collisions session={session} />}
    </div>
  );
}

function Collisions({ session }: { readonly session: WeekSession }): VNode {
  const { stored, collisions } = session.state;
  return (
    <Notice tone="warn">
      <details class="grow">
        <summary>
          {stored?.name} was changed elsewhere, and that collides with {collisions.length} of your edits.
          Whichever you choose, all other changes of both sides are kept.
        </summary>
        {collisions.map(({ mine, theirs }) => (
          <pre key={mine + theirs}>
            <b>Yours: </b>
            {mine || 'removed'}
            <b>{'\n'}Theirs: </b>
            {theirs || 'removed'}
          </pre>
        ))}
      </details>
      <button type="button" onClick={() => session.save('mine')}>
        Save with mine
      </button>
      <button type="button" onClick={() => session.save('theirs')}>
        Save with theirs
      </button>
    </Notice>
  );
}
