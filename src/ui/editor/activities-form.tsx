import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { EditOf } from '../../server/editor/edits.js';
import type { ActivityView } from '../../server/editor/view.js';
import { Badge, Field, Swatch } from '../common/components.js';
import type { FormProps } from './details.js';
import { Learned, listOf, PlaceChoice, RemoveButton, TextField } from './fields.js';
import { colourOf } from './layout.js';
import { NamedList } from './named-list.js';
import type { EditorSession } from './session.js';

export function ActivitiesForm({ session, view }: FormProps): VNode {
  const kind = 'set-activity';
  return (
    <NamedList
      noun="activity"
      items={view.activities}
      onAdd={(name) => session.edit({ kind: 'add-activity', name })}
      onRename={(name, rename) => session.edit({ kind, name, rename })}
      onRemove={(name) => session.edit({ kind: 'remove-activity', name })}
      summary={({ name, needs, confidence, private: hidden }) => (
        <>
          <Swatch colour={colourOf(view, name)} />
          <b>{name}</b> {hidden && <Badge>private</Badge>} <Learned confidence={confidence} />
          <span class="muted">{needs.length === 1 ? '1 need' : `${needs.length || 'no'} needs`}</span>
        </>
      )}
      form={(activity) => {
        const { name } = activity;
        return (
          <>
            <PlaceChoice
              view={view}
              value={activity.place}
              none="Anywhere"
              onChange={(place) => session.edit({ kind, name, place })}
            />
            <TextField
              label="Topics"
              placeholder="traffic, weather"
              value={activity.topics.join(', ')}
              onCommit={(text) => session.edit({ kind, name, topics: listOf(text) })}
            />
            <label class="check">
              <input
                type="checkbox"
                checked={activity.private}
                onChange={({ currentTarget }) => session.edit({ kind, name, private: currentTarget.checked })}
              />
              Private: never shared
            </label>
            <Needs session={session} activity={activity} />
          </>
        );
      }}
    />
  );
}

/** The kinds of need that the form offers, each with its fields and their examples. */
const SHAPES = {
  'All about a thing': { subject: ['Thing', 'https://example.org/news'] },
  'A triple pattern': {
    subject: ['Subject', '?'],
    predicate: ['Predicate', 'ex:price'],
    object: ['Object', '?'],
  },
  'The nearest places': { category: ['Category', 'pharmacy'], k: ['How many', '1'] },
  'Places within a radius': { category: ['Category', 'cafe'], radiusMetres: ['Metres', '500'] },
  'Places in an area': { category: ['Category', 'fuel'], in: ['City or zip code', 'Monaco'] },
} as const;

function Needs({
  session,
  activity,
}: {
  readonly session: EditorSession;
  readonly activity: ActivityView;
}): VNode {
  const { name, needs, needTexts } = activity;
  const [shape, setShape] = useState<keyof typeof SHAPES>('All about a thing');
  const add = async (form: HTMLFormElement): Promise<void> => {
    const typed = [...new FormData(form)].filter(([, value]) => value !== '');
    const query: EditOf<'add-need'>['query'] = Object.fromEntries(
      typed.map(([field, value]) => [
        field,
        field === 'k' || field === 'radiusMetres' ? Number(value) || 0 : value,
      ]),
    );
    if (!(await session.edit({ kind: 'add-need', name, query }))) return;
    for (const input of form.querySelectorAll('input')) input.value = '';
  };
  return (
    <div class="wide needs">
      <h3>Needs</h3>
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
              required={shape !== 'A triple pattern' && field !== 'k'}
            />
          </Field>
        ))}
        <button type="submit">Add need</button>
      </form>
    </div>
  );
}
