import type { VNode } from 'preact';
import { normalName } from '../../../model/query.js';
import { DAY_SECONDS, dayName, EVERY_DAY, formatClock } from '../../../profile/week.js';
import { Card, Notice } from '../../common/components.js';
import type { FormProps } from '../forms/fields.js';
import { dateAt, dayOf, weekdayAt } from '../layout.js';
import { openForm, WeekGrid } from './week-grid.js';

const HOUR_SECONDS = 3600;
const LABELLED_HOURS = [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22];

export function WeekCard(props: FormProps & { readonly onRemove: () => void }): VNode {
  const { session, view } = props;
  const { selected } = session;
  const dateOf = (day: number): Date => new Date(dateAt(view, day));
  const dates = new Intl.DateTimeFormat('en-GB', {
    day: 'numeric',
    month: 'short',
    year: 'numeric',
    timeZone: 'UTC',
  });

  const add = async (day: number, from: number, to: number, once = false): Promise<void> => {
    const hours = { startSecond: from, endSecond: to % DAY_SECONDS };
    const when = once
      ? ({ kind: 'add-one-off', date: dateAt(view, day) } as const)
      : { kind: 'add-slot' as const, weekdays: [weekdayAt(day)] };
    const isAdded = await session.edit(() => {
      const { slotCount, activities } = session.state.view ?? view;
      // A new slot gets an activity of its own, so that naming it cannot take along the needs of another.
      const taken = new Set(activities.map((each) => normalName(each.name)));
      let name = 'New activity';
      for (let count = 2; taken.has(normalName(name)); count++) name = `New activity ${count}`;
      return { ...when, ...hours, activities: [name], select: { index: slotCount, day } };
    });
    if (isAdded) openForm(true);
  };
  const addInFreeHour = (once: boolean): Promise<void> => {
    // A one-off is of no use in the past, so it starts out tomorrow, or as near to that as this week goes.
    const wanted = once ? dayOf(view.now) + 1 : selected ? dayOf(selected.start) : 0;
    const day = Math.max(0, Math.min(6, wanted));
    const starts = Array.from({ length: 15 }, (_, hour) => (9 + hour) * HOUR_SECONDS);
    const isFree = (from: number): boolean =>
      view.instances.every(
        ({ start, end }) =>
          end <= day * DAY_SECONDS + from || start >= day * DAY_SECONDS + from + HOUR_SECONDS,
      );
    const from = starts.find(isFree) ?? 9 * HOUR_SECONDS;
    return add(day, from, from + HOUR_SECONDS, once);
  };

  const actions = (
    <div class="row">
      <button type="button" aria-label="Week before" onClick={() => session.showWeek((week) => week - 1)}>
        ‹
      </button>
      <button type="button" onClick={() => session.showWeek(() => 0)}>
        Now
      </button>
      <button type="button" aria-label="Week after" onClick={() => session.showWeek((week) => week + 1)}>
        ›
      </button>
      <button type="button" onClick={() => addInFreeHour(false)}>
        Add weekly
      </button>
      <button type="button" onClick={() => addInFreeHour(true)}>
        Add one-off
      </button>
    </div>
  );
  return (
    <Card title={dates.formatRange(dateOf(0), dateOf(6))} actions={actions} class="week-card">
      {view.crowded && (
        <Notice tone="warn">This week has more slots than can be drawn; some are left out.</Notice>
      )}
      <div class="week">
        <div class="days" aria-hidden="true">
          {EVERY_DAY.map((weekday, day) => (
            <span key={weekday} data-today={dayOf(view.now) === day || undefined}>
              {dayName(weekday)} <b>{dateOf(day).getUTCDate()}</b>
            </span>
          ))}
        </div>
        <div class="hours" aria-hidden="true">
          {LABELLED_HOURS.map((hour) => (
            <span key={hour} style={{ top: `${hour / 0.24}%` }}>
              {formatClock(hour * HOUR_SECONDS)}
            </span>
          ))}
        </div>
        <WeekGrid {...props} onDraw={add} />
      </div>
      <p class="muted">
        Times are in {view.zone}. <span class="for-touch">Tap a slot, then drag it or its edges.</span>
        <span class="for-mouse" id="week-keys">
          Drag a slot or its edges, or draw a new one. <kbd>↑</kbd> <kbd>↓</kbd> <kbd>←</kbd> <kbd>→</kbd>{' '}
          move it, <kbd>Shift</kbd> <kbd>↑</kbd> <kbd>↓</kbd> resize, <kbd>Enter</kbd> edits,{' '}
          <kbd>Delete</kbd> removes.
        </span>
      </p>
    </Card>
  );
}
