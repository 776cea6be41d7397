import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { ActivitiesForm } from './activities-form.js';
import { type FormProps, listOf, TextField } from './fields.js';
import { PlacesForm } from './places-form.js';
import { FollowedForm, SlotForm } from './slot-form.js';

const TABS = ['Slot', 'Activities', 'Places', 'Owner'] as const;
export type Tab = (typeof TABS)[number];

interface DetailsProps extends FormProps {
  readonly tab: Tab;
  readonly onTab: (tab: Tab) => void;
  readonly onRemove: () => void;
}

export function Details({ session, view, tab, onTab, onRemove }: DetailsProps): VNode {
  const instance = session.selected;
  const panel = useRef<HTMLDivElement>(null);
  // An edit may remove the control that made it, and the keyboard would then be left nowhere.
  const hadFocus = panel.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    if (hadFocus && document.activeElement === document.body) panel.current?.focus({ preventScroll: true });
  });
  const backToWeek = ({ key, target }: KeyboardEvent): void => {
    if (key === 'Escape' && !(target as Element).closest('dialog'))
      document.querySelector<HTMLElement>('.week-screen .tile[aria-pressed=true]')?.focus();
  };
  const onKeyDown = ({ key, currentTarget }: KeyboardEvent): void => {
    const step = { ArrowLeft: TABS.length - 1, ArrowRight: 1 }[key];
    if (!step) return;
    const index = (TABS.indexOf(tab) + step) % TABS.length;
    onTab(TABS[index] as Tab);
    ((currentTarget as Element).children[index] as HTMLElement).focus();
  };
  return (
    <section class="card details" aria-label="Details" inert={session.state.problems.length > 0}>
      <div class="form-tabs" role="tablist" onKeyDown={onKeyDown}>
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
      <div role="tabpanel" aria-label={tab} tabIndex={-1} ref={panel} onKeyDown={backToWeek}>
        {tab === 'Slot' && !instance && <p class="muted">Pick a slot in the week, or add one.</p>}
        {tab === 'Slot' && instance && instance.index < 0 && (
          <FollowedForm session={session} view={view} instance={instance} />
        )}
        {tab === 'Slot' && instance && instance.index >= 0 && (
          <SlotForm
            key={instance.index}
            session={session}
            view={view}
            instance={instance}
            onRemove={onRemove}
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
  const field = { session, subject: 'owner' };
  return (
    <div class="form">
      <TextField {...field} label="Name" value={view.name ?? ''} change={(name) => ({ kind, name })} />
      <TextField
        {...field}
        label="Time zone"
        value={view.zone}
        suggestions={Intl.supportedValuesOf('timeZone')}
        change={(zone) => ({ kind, zone })}
      />
      <TextField
        {...field}
        label="Likes"
        placeholder="jazz, football"
        value={view.likes.join(', ')}
        change={(text) => ({ kind, likes: listOf(text) })}
      />
      <TextField
        {...field}
        label="Dislikes"
        placeholder="gossip"
        value={view.dislikes.join(', ')}
        change={(text) => ({ kind, dislikes: listOf(text) })}
      />
    </div>
  );
}
