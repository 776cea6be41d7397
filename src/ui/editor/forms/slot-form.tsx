import type { VNode } from 'preact';
import { DAY_SECONDS, dayName, EVERY_DAY, parseClock } from '../../../profile/week.js';
import type { SlotInstance } from '../../../server/editor/view.js';
import { DAY_MS } from '../../../util/clock.js';
import { Swatch } from '../../common/components.js';
import { clockAt, colourOf, dateAt, dayOf, type Selection, timeOfDay, weekdayAt } from '../layout.js';
import type { FormProps } from './details.js';
import { Learned, PlaceChoice, RemoveButton, TextField } from './fields.js';
import { Needs } from './needs-form.js';

interface SlotProps extends FormProps {
  readonly instance: SlotInstance;
  readonly onSelect: (selection: Selection | undefined) => void;
}

function backToWeek(): void {
  document.querySelector<HTMLElement>('.editor .tile[aria-pressed=true]')?.focus();
}

export function SlotForm({ session, view, instance, onSelect }: SlotProps): VNode {
  const { index, slot } = instance;
  const day = dayOf(instance.start);
  const weekday = weekdayAt(day);
  // A change may have to wait for the one before, so it reads the slot again when its turn comes.
  const latest = (): SlotInstance =>
    session.state.view?.instances.find((each) => each.index === index && dayOf(each.start) === day) ??
    instance;

  const setClock = async (edge: 'start' | 'end', text: string): Promise<boolean> =>
    session.edit(() => {
      const { start, end } = latest();
      const by = parseClock(text) - timeOfDay(edge === 'start' ? start : end);
      const move = { kind: 'move-slot', index, weekday, days: 0 } as const;
      // A start that would pass the end takes the end along. An end before the start is on the next day.
      if (edge === 'start')
        return {
          ...move,
          startSeconds: by,
          endSeconds: start + by >= end || end - start - by > DAY_SECONDS ? by : 0,
        };
      const length =
        end - start > DAY_SECONDS ? end - start + by : timeOfDay(end - start + by) || DAY_SECONDS;
      return { ...move, startSeconds: 0, endSeconds: start + length - end };
    });
  const setDate = async (date: string): Promise<boolean> => {
    const days = (Date.parse(date) - Date.parse(dateAt(view, day))) / DAY_MS;
    if (Number.isNaN(days)) return false;
    if (!(await session.edit({ kind: 'move-slot', index, weekday, days, startSeconds: 0, endSeconds: 0 })))
      return false;
    const weeks = Math.floor((day + days) / 7);
    onSelect({ index, day: day + days - 7 * weeks });
    return session.showWeek((week) => week + weeks);
  };
  const toggleDay = (toggled: number): Promise<boolean> =>
    session.edit(() => {
      const now = session.state.view?.instances.find((each) => each.index === index)?.slot;
      const days = now?.kind === 'weekly' ? now.weekdays : [];
      if (days.length === 1 && days[0] === toggled) throw new Error('A slot needs at least one day.');
      return {
        kind: 'set-slot',
        index,
        weekdays: EVERY_DAY.filter((each) => days.includes(each) !== (each === toggled)),
      };
    });
  const setActivities = (change: (names: readonly string[]) => string[]): Promise<boolean> =>
    session.edit(() => ({ kind: 'set-slot', index, activities: change(latest().slot.activities) }));
  const split = async (): Promise<void> => {
    backToWeek();
    if (await session.edit({ kind: 'split-slot', index, weekday })) onSelect({ index: view.slotCount, day });
  };
  const remove = (): void => {
    onSelect(undefined);
    void session.edit({ kind: 'remove-slot', index });
  };
  const activity = view.activities.find(({ name }) => name === slot.activities[0]);
  const names = view.activities.map(({ name }) => name);
  const onKeyDown = ({ key, target }: KeyboardEvent): void => {
    if (key === 'Escape' && !(target as Element).closest('dialog')) backToWeek();
  };

  return (
    <fieldset class="form slot-form" onKeyDown={onKeyDown}>
      <TextField
        label="Activity"
        value={slot.activities[0] ?? ''}
        suggestions={names}
        onCommit={(name) => setActivities((all) => [name, ...all.slice(1)].filter(Boolean))}
      />
      <PlaceChoice
        view={view}
        value={slot.place}
        none="As usual"
        onChange={(place) => session.edit({ kind: 'set-slot', index, place })}
      />
      <TextField
        label="Start"
        type="time"
        value={clockAt(instance.start)}
        onCommit={(text) => setClock('start', text)}
      />
      <TextField
        label="End"
        type="time"
        value={clockAt(instance.end)}
        onCommit={(text) => setClock('end', text)}
      />
      {slot.kind === 'weekly' ? (
        <fieldset class="wide toggles" aria-label="Days">
          {EVERY_DAY.map((each) => (
            <button
              type="button"
              key={each}
              aria-pressed={slot.weekdays.includes(each)}
              onClick={() => toggleDay(each)}
            >
              {dayName(each)}
            </button>
          ))}
        </fieldset>
      ) : (
        <>
          <TextField label="Date" type="date" value={dateAt(view, day)} onCommit={setDate} />
          <p class="muted check">
            {slot.repeat
              ? `Repeats by ${slot.repeat}. A change moves the whole series.`
              : 'On this date only.'}
          </p>
        </>
      )}
      <TextField
        label="Also in this slot"
        value=""
        placeholder="Another activity"
        suggestions={names}
        onCommit={(name) => setActivities((all) => [...all, name])}
      />
      <div class="row chips">
        {slot.activities.slice(1).map((name) => (
          <span class="chip" key={name}>
            <Swatch colour={colourOf(view, name)} />
            {name}
            <RemoveButton
              what={name}
              onClick={() => setActivities((all) => all.filter((each) => each !== name))}
            />
          </span>
        ))}
      </div>
      <div class="wide row">
        {slot.kind === 'weekly' && slot.weekdays.length > 1 && (
          <button type="button" onClick={split}>
            Split off {dayName(weekday)}
          </button>
        )}
        <button type="button" class="danger" onClick={remove}>
          Remove slot
        </button>
        <Learned confidence={slot.confidence} />
      </div>
      {activity && <Needs session={session} activity={activity} />}
    </fieldset>
  );
}
