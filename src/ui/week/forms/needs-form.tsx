import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { iriLabel } from '../../../api/live/wording.js';
import type { Edit } from '../../../api/week/edits.js';
import { isWebUrl } from '../../../formats/page-url.js';
import type { Activity } from '../../../profile/model.js';
import { needsOf } from '../../../profile/needs-text.js';
import { Field } from '../../common/components.js';
import { Picker } from '../picker/picker.js';
import type { WeekSession } from '../session.js';
import { Refusal, RemoveButton } from './fields.js';

const LABEL = 'New need';

/** The kinds of need that the form offers, each with its fields and their examples. */
const SHAPES: Readonly<Record<string, Readonly<Record<string, readonly [label: string, example: string]>>>> =
  {
    'A file or a web page': { path: ['Path or address', 'course/week3, or https://…'] },
    'A page and its links': { path: ['Address', 'https://example.org/docs'], depth: ['Links deep', '1'] },
    'The nearest places': { category: ['Kind of place', 'pharmacy'], k: ['How many', '1'] },
    'Places within a radius': { category: ['Kind of place', 'cafe'], radiusMetres: ['Metres', '500'] },
    'Places in an area': { category: ['Kind of place', 'fuel'], in: ['City or zip code', 'Monaco'] },
    'Data about a thing': { subject: ['Its identifier', 'https://example.org/news'] },
  };

function editOf(name: string, shape: string, values: Readonly<Record<string, string>>): Edit {
  const fields = Object.entries(SHAPES[shape] ?? {}).map(([field, [label, example]]) => {
    const isNumber = /^\d+$/.test(example);
    const text = values[field]?.trim() || (isNumber ? example : '');
    if (text === '') throw new Error(`fill in “${label}”`);
    return [field, isNumber ? Number(text) : text];
  });
  const { path, depth = 0, ...query } = Object.fromEntries(fields);
  if (path === undefined) return { kind: 'add-need', name, query };
  const url = path.replace(/^(?=www\.)/i, 'https://');
  return isWebUrl(url) || depth !== 0
    ? { kind: 'add-page', name, url, depth }
    : { kind: 'add-file', name, path };
}

/** An activity's private mark and needs. The activity may be one that the profile does not have yet. */
export function Needs({
  session,
  activity,
}: {
  readonly session: WeekSession;
  readonly activity: Activity;
}): VNode {
  const { name, needs, files = [], pages = [] } = activity;
  const subject = `activity ${name}`;
  const typed = session.typedIn(subject, LABEL);
  const [isPicking, setPicking] = useState(false);
  const [chosen, choose] = useState(Object.keys(SHAPES)[0] as string);
  const { shape = chosen, ...values } = typed?.values ?? {};
  const id = useId();
  const hold = (nextShape: string, next: Readonly<Record<string, string>>): void => {
    choose(nextShape);
    const filled = Object.entries(next).filter(([field, text]) => text !== '' && SHAPES[nextShape]?.[field]);
    if (filled.length === 0) session.discard((entry) => entry === session.typedIn(subject, LABEL));
    else {
      const kept = Object.fromEntries(filled);
      session.hold({
        subject,
        label: LABEL,
        values: { shape: nextShape, ...kept },
        change: () => editOf(name, nextShape, kept),
      });
    }
  };
  // These are in the order of `needsOf`, which ends with the SPARQL queries. Those are edited in the source.
  const removals: Edit[] = [
    ...files.map((path) => ({ kind: 'remove-file', name, path }) as const),
    ...pages.map(({ url }) => ({ kind: 'remove-page', name, url }) as const),
    ...needs.map((_, index) => ({ kind: 'remove-need', name, index }) as const),
  ];
  return (
    <div class="wide needs">
      <div class="row">
        <h3 class="grow">Needs of “{name}”</h3>
        {session.state.stored?.canPick && (
          <button type="button" onClick={() => setPicking(true)}>
            Pick from a list
          </button>
        )}
      </div>
      {isPicking && <Picker session={session} activity={activity} onClose={() => setPicking(false)} />}
      {needsOf(activity).map(({ kind, need }, index) => {
        const text = kind === 'query' ? iriLabel(need).replace(/[<>]/g, '') : need;
        const removal = removals[index];
        return (
          <div class="row" key={need}>
            <span class="grow">{text}</span>
            {removal && <RemoveButton what={text} onClick={() => session.edit(removal)} />}
          </div>
        );
      })}
      <form
        class="form"
        onSubmit={(event) => {
          event.preventDefault();
          void session.commit();
        }}
      >
        <Field label={LABEL}>
          <select value={shape} onChange={({ currentTarget }) => hold(currentTarget.value, values)}>
            {Object.keys(SHAPES).map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        </Field>
        {Object.entries(SHAPES[shape] ?? {}).map(([field, [label, example]]) => (
          <Field key={field} label={label}>
            <input
              value={values[field] ?? ''}
              placeholder={example}
              autocapitalize="off"
              aria-describedby={typed?.problem && id}
              onInput={({ currentTarget }) => hold(shape, { ...values, [field]: currentTarget.value })}
            />
          </Field>
        ))}
        <Refusal id={id} problem={typed?.problem} />
        <button type="submit">Add need</button>
      </form>
      <label class="check">
        <input
          type="checkbox"
          checked={activity.private}
          onChange={({ currentTarget }) =>
            session.edit({ kind: 'set-activity', name, private: currentTarget.checked })
          }
        />
        Private: its data is never shared
      </label>
    </div>
  );
}
