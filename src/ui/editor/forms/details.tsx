import type { VNode } from 'preact';
import type { EditorView, SlotInstance } from '../../../server/editor/view.js';
import type { Selection } from '../layout.js';
import type { EditorSession } from '../session.js';
import { ActivitiesForm } from './activities-form.js';
import { listOf, TextField } from './fields.js';
import { PlacesForm } from './places-form.js';
import { SlotForm } from './slot-form.js';

const TABS = ['Slot', 'Activities', 'Places', 'Owner'] as const;
export type Tab = (typeof TABS)[number];

export interface FormProps {
  readonly session: EditorSession;
  readonly view: EditorView;
}

interface DetailsProps extends FormProps {
  readonly instance: SlotInstance | undefined;
  readonly onSelect: (selection: Selection | undefined) => void;
  readonly tab: Tab;
  readonly onTab: (tab: Tab) => void;
}

export function Details({ session, view, instance, onSelect, tab, onTab }: DetailsProps): VNode {
  const onKeyDown = ({ key, currentTarget }: KeyboardEvent): void => {
    const step = { ArrowLeft: TABS.length - 1, ArrowRight: 1 }[key];
    if (!step) return;
    const index = (TABS.indexOf(tab) + step) % TABS.length;
    onTab(TABS[index] as Tab);
    ((currentTarget as Element).children[index] as HTMLElement).focus();
  };
  return (
    <section class="card details" aria-label="Details" inert={session.state.problems.length > 0}>
      <div class="tabs" role="tablist" onKeyDown={onKeyDown}>
        {TABS.map((each) => (
          <button
            type="button"
            role="tab"
            key={each}
            aria-selected={each === tab}
            tabIndex={each === tab ? 0 : -1}
            onClick={() => onTab(each)}
          >
            {each}
          </button>
        ))}
      </div>
      <div role="tabpanel" aria-label={tab}>
        {tab === 'Slot' && !instance && <p class="muted">Pick a slot in the week, or add one.</p>}
        {tab === 'Slot' && instance && (
          <SlotForm
            key={instance.index}
            session={session}
            view={view}
            instance={instance}
            onSelect={onSelect}
          />
        )}
        {tab === 'Activities' && <ActivitiesForm session={session} view={view} />}
        {tab === 'Places' && <PlacesForm session={session} view={view} />}
        {tab === 'Owner' && <OwnerForm session={session} view={view} />}
      </div>
    </section>
  );
}

function OwnerForm({ session, view }: FormProps): VNode {
  const kind = 'set-owner';
  return (
    <div class="form">
      <TextField label="Name" value={view.name ?? ''} onCommit={(name) => session.edit({ kind, name })} />
      <TextField
        label="Time zone"
        value={view.zone}
        suggestions={Intl.supportedValuesOf('timeZone')}
        onCommit={(zone) => session.edit({ kind, zone })}
      />
      <TextField
        label="Likes"
        placeholder="jazz, football"
        value={view.likes.join(', ')}
        onCommit={(text) => session.edit({ kind, likes: listOf(text) })}
      />
      <TextField
        label="Dislikes"
        placeholder="gossip"
        value={view.dislikes.join(', ')}
        onCommit={(text) => session.edit({ kind, dislikes: listOf(text) })}
      />
    </div>
  );
}
