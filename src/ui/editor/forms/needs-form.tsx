import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Edit } from '../../../server/editor/edits.js';
import type { ActivityView } from '../../../server/editor/view.js';
import { Field } from '../../common/components.js';
import { Picker } from '../picker/picker.js';
import type { EditorSession } from '../session.js';
import { Learned, RemoveButton } from './fields.js';

/** The kinds of need that the form offers, each with its fields and their examples. */
const SHAPES = {
  'All about a thing': { subject: ['Thing', 'https://example.org/news'] },
  'A file or folder': { path: ['Path', 'course/week3'] },
  'A web page': { url: ['Address', 'https://example.org/agenda'], depth: ['Links deep', '0'] },
  'A triple pattern': {
    subject: ['Subject', '?'],
    predicate: ['Predicate', 'ex:price'],
    object: ['Object', '?'],
  },
  'The nearest places': { category: ['Category', 'pharmacy'], k: ['How many', '1'] },
  'Places within a radius': { category: ['Category', 'cafe'], radiusMetres: ['Metres', '500'] },
  'Places in an area': { category: ['Category', 'fuel'], in: ['City or zip code', 'Monaco'] },
} as const;

function editOf(name: string, form: FormData): Edit {
  const typed = [...form]
    .filter(([, value]) => value !== '')
    .map(([field, value]) => [field, String(value)] as const);
  const { path, url, depth = '0' } = Object.fromEntries(typed);
  if (path) return { kind: 'add-file', name, path };
  if (url) return { kind: 'add-page', name, url, depth: Number(depth) };
  const fields = typed.map(([field, text]) => [
    field,
    field === 'k' || field === 'radiusMetres' ? Number(text) || 0 : text,
  ]);
  return { kind: 'add-need', name, query: Object.fromEntries(fields) };
}

export function Needs({
  session,
  activity,
}: {
  readonly session: EditorSession;
  readonly activity: ActivityView;
}): VNode {
  const { name, needs, needTexts, files = [], pages = [], sparql = [] } = activity;
  const [isPicking, setPicking] = useState(false);
  const [shape, setShape] = useState<keyof typeof SHAPES>('All about a thing');
  const add = async (form: HTMLFormElement): Promise<void> => {
    if (!(await session.edit(editOf(name, new FormData(form))))) return;
    for (const input of form.querySelectorAll('input')) input.value = '';
  };
  return (
    <div class="wide needs">
      <div class="row">
        <h3 class="grow">Needs of “{name}”</h3>
        {session.state.stored?.canPick && (
          <button type="button" onClick={() => setPicking(true)}>
            Pick from what is in reach
          </button>
        )}
      </div>
      {isPicking && <Picker session={session} activity={activity} onClose={() => setPicking(false)} />}
      {files.map((path) => (
        <div class="row" key={path}>
          <code class="grow">{path}</code>
          <RemoveButton what={path} onClick={() => session.edit({ kind: 'remove-file', name, path })} />
        </div>
      ))}
      {pages.map(({ url, depth }) => (
        <div class="row" key={url}>
          <code class="grow">{url}</code>
          {depth > 0 && <span class="muted">and links {depth} deep</span>}
          <RemoveButton what={url} onClick={() => session.edit({ kind: 'remove-page', name, url })} />
        </div>
      ))}
      {sparql.length > 0 && <p class="muted">Its SPARQL needs ({sparql.length}) are edited in the Turtle.</p>}
      {needs.map(({ standing, confidence }, index) => (
        <div class="row" key={`${index} ${needTexts[index]}`}>
          <code class="grow">{needTexts[index]}</code>
          <Learned confidence={confidence} />
          <label class="check" title="Subscribe to changes for the length of the activity">
            <input
              type="checkbox"
              checked={standing}
              onChange={({ currentTarget }) =>
                session.edit({ kind: 'set-need', name, index, standing: currentTarget.checked })
              }
            />
            Standing
          </label>
          <RemoveButton
            what={needTexts[index] ?? ''}
            onClick={() => session.edit({ kind: 'remove-need', name, index })}
          />
        </div>
      ))}
      <form
        class="form"
        onSubmit={(event) => {
          event.preventDefault();
          void add(event.currentTarget);
        }}
      >
        <Field label="New need">
          <select
            value={shape}
            onChange={({ currentTarget }) => setShape(currentTarget.value as typeof shape)}
          >
            {Object.keys(SHAPES).map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        </Field>
        {Object.entries(SHAPES[shape]).map(([field, [label, example]]) => (
          <Field key={field} label={label}>
            <input
              name={field}
              placeholder={example}
              required={shape !== 'A triple pattern' && field !== 'k' && field !== 'depth'}
            />
          </Field>
        ))}
        <button type="submit">Add need</button>
      </form>
    </div>
  );
}
