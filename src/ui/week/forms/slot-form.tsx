import type { VNode } from 'preact';
import type { SlotInstance, WeekView } from '../../../api/week/view.js';
import { normalName } from '../../../model/query.js';
import type { Activity } from '../../../profile/model.js';
import { DAY_SECONDS, dayName, EVERY_DAY, parseClock } from '../../../profile/week.js';
import { DAY_MS } from '../../../util/clock.js';
import {
  clockAt,
  dateAt,
  dateTextOf,
  dayOf,
  hoursOf,
  isSeries,
  selectedInstance,
  timeOfDay,
  weekdayAt,
} from '../layout.js';
import type { Change } from '../session.js';
import { type FormProps, Learned, PlaceChoice, RemoveButton, TextField } from './fields.js';
import { Needs } from './needs-form.js';

interface SlotProps extends FormProps {
  readonly instance: SlotInstance;
  readonly onRemove: () => void;
}

/** The activity of an event from a calendar is not in the profile until it is given something. */
function activityOf(view: WeekView, { slot }: SlotInstance): Activity {
  const [name = ''] = slot.activities;
  const known = view.activities.find((each) => normalName(each.name) === normalName(name));
  return known ?? { name, private: false, needs: [], topics: [] };
}

export function FollowedForm({ session, view, instance }: Omit<SlotProps, 'onRemove'>): VNode {
  const when = [dateTextOf(view, instance), hoursOf(instance), instance.slot.place];
  return (
    <div class="form">
      <div class="wide">
        <h3>{instance.slot.activities.join(', ')}</h3>
        <p>{when.filter(Boolean).join(', ')}</p>
        <p class="muted">
          This comes from a calendar or a device that you follow, so change its time there. You can add to
          what it needs here.
        </p>
      </div>
      <Needs session={session} activity={activityOf(view, instance)} />
    </div>
  );
}

export function SlotForm({ session, view, instance, onRemove }: SlotProps): VNode {
  const { index, slot } = instance;
  const day = dayOf(instance.start);
  const field = { session, subject: `slot ${index}` };
  // A change may have to wait for the one before, so it reads the slot again when its turn comes.
  const latest = (): SlotInstance => selectedInstance(session.state.view ?? view, { index, day }) ?? instance;
  const move = {
    kind: 'move-slot',
    index,
    weekday: weekdayAt(day),
    days: 0,
    startSeconds: 0,
    endSeconds: 0,
  } as const;

  const setClock = (edge: 'start' | 'end', text: string): Change => {
    if (text === '') throw new Error('give both the hour and the minutes');
    const { start, end } = latest();
    const by = parseClock(text) - timeOfDay(edge === 'start' ? start : end);
    // A start that would pass the end takes the end along. An end before the start is on the next day.
    if (edge === 'start') {
      const takesEnd = start + by >= end || end - start - by > DAY_SECONDS;
      return { ...move, startSeconds: by, endSeconds: takesEnd ? by : 0 };
    }
    const length = end - start > DAY_SECONDS ? end - start + by : timeOfDay(end - start + by) || DAY_SECONDS;
    return { ...move, endSeconds: start + length - end };
  };
  const setDate = (date: string): Change => {
    const days = (Date.parse(date) - Date.parse(dateAt(view, day))) / DAY_MS;
    if (Number.isNaN(days)) throw new Error('give a day, a month and a year');
    const weeks = (Date.parse(view.monday) - Date.parse(session.state.view?.monday ?? '')) / DAY_MS;
    return { ...move, days, select: { index, day: day + days + weeks } };
  };
  const toggleDay = (toggled: number): Change => {
    const now = latest().slot;
    const days = now.kind === 'weekly' ? now.weekdays : [];
    const weekdays = EVERY_DAY.filter((each) => days.includes(each) !== (each === toggled));
    return { kind: 'set-slot', index, weekdays };
  };
  const setActivities = (activities: string[]): Change => ({ kind: 'set-slot', index, activities });
  const detach = (): Change => ({
    kind: 'skip-occurrence',
    index,
    time: latest().time,
    keep: true,
    select: { index: session.state.view?.slotCount ?? 0, day },
  });
  const names = view.activities.map(({ name }) => name);

  return (
    <div class="form">
      {isSeries(slot) && (
        <div class="wide row">
          <span class="grow muted">This repeats, so a change applies to the whole series.</span>
          <button type="button" onClick={() => session.edit(detach)}>
            Change only {dateTextOf(view, instance)}
          </button>
        </div>
      )}
      <TextField
        {...field}
        label="Activity"
        value={slot.activities[0] ?? ''}
        suggestions={names}
        change={(name) => ({ kind: 'name-slot', index, name })}
      />
      <PlaceChoice
        view={view}
        value={slot.place}
        none="As usual"
        onChange={(place) => session.edit({ kind: 'set-slot', index, place })}
      />
      <TextField
        {...field}
        label="Start"
        type="time"
        value={clockAt(instance.start)}
        change={(text) => setClock('start', text)}
      />
      <TextField
        {...field}
        label="End"
        type="time"
        value={clockAt(instance.end)}
        change={(text) => setClock('end', text)}
      />
      {slot.kind === 'weekly' ? (
        <fieldset class="wide toggles" aria-label="Days">
          {EVERY_DAY.map((each) => (
            <button
              type="button"
              key={each}
              aria-pressed={slot.weekdays.includes(each)}
              onClick={() => session.edit(() => toggleDay(each))}
            >
              {dayName(each)}
            </button>
          ))}
        </fieldset>
      ) : (
        <TextField {...field} label="Date" type="date" value={dateAt(view, day)} change={setDate} />
      )}
      <Needs session={session} activity={activityOf(view, instance)} />
      <TextField
        {...field}
        label="Also in this slot"
        value=""
        placeholder="Another activity"
        suggestions={names}
        change={(name) => setActivities([...latest().slot.activities, name])}
      />
      <div class="wide row">
        {slot.activities.slice(1).map((name) => (
          <span class="chip" key={name}>
            {name}
            <RemoveButton
              what={name}
              onClick={() =>
                session.edit(() => setActivities(latest().slot.activities.filter((each) => each !== name)))
              }
            />
          </span>
        ))}
        <button type="button" class="danger" onClick={() => onRemove()}>
          {isSeries(slot) ? 'Skip or remove…' : 'Remove'}
        </button>
        <Learned confidence={slot.confidence} />
      </div>
    </div>
  );
}
