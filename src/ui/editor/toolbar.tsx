import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Badge, type Tone } from '../common/components.js';
import type { EditorSession } from './session.js';

function saveState(session: EditorSession): [Tone, string] {
  const { problems, stored } = session.state;
  if (!stored) return ['plain', 'Loading'];
  if (problems.length > 0)
    return ['bad', problems.length === 1 ? '1 problem' : `${problems.length} problems`];
  if (session.unsaved) return ['warn', 'Unsaved changes'];
  return stored.version === '' ? ['plain', 'New file'] : ['good', 'Saved'];
}

export function Toolbar({ session }: { readonly session: EditorSession }): VNode {
  const picker = useRef<HTMLInputElement>(null);
  const { past, future } = session.state;
  const [tone, text] = saveState(session);
  return (
    <div class="row toolbar">
      <span role="status">
        <Badge tone={tone}>{text}</Badge>
      </span>
      <button type="button" disabled={past.length === 0} onClick={() => session.step('undo')}>
        Undo
      </button>
      <button type="button" disabled={future.length === 0} onClick={() => session.step('redo')}>
        Redo
      </button>
      <button type="button" onClick={() => picker.current?.click()}>
        Import calendar
      </button>
      <input
        ref={picker}
        type="file"
        accept=".ics,text/calendar"
        hidden
        onChange={({ currentTarget }) => {
          for (const file of currentTarget.files ?? []) void session.import(file);
          currentTarget.value = '';
        }}
      />
      <button type="button" class="primary" onClick={() => session.save()}>
        Save
      </button>
    </div>
  );
}
