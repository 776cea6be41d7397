import type { VNode } from 'preact';
import { DAY_SECONDS, dayName, EVERY_DAY, formatClock } from '../../../profile/week.js';
import type { EditorView, SlotInstance } from '../../../server/editor/view.js';
import { Card, Notice } from '../../common/components.js';
import { dateAt, dayOf, type Selection, weekdayAt } from '../layout.js';
import type { EditorSession } from '../session.js';
import { WeekGrid } from './week-grid.js';

export interface WeekProps {
  readonly session: EditorSession;
  readonly view: EditorView;
  readonly selected: SlotInstance | undefined;
  readonly onSelect: (selection: Selection | undefined) => void;
}

const HOUR_SECONDS = 3600;
const LABELLED_HOURS = [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22];

export function WeekCard(props: WeekProps): VNode {
  const { session, view, selected, onSelect } = props;
  const dateOf = (day: number): Date => new Date(dateAt(view, day));
  const dates = new Intl.DateTimeFormat('en-GB', {
    day: 'numeric',
    month: 'short',
    year: 'numeric',
    timeZone: 'UTC',
  });

  const add = async (day: number, from: number, to: number, once = false): Promise<void> => {
    const activities = [selected?.slot.activities[0] ?? view.activities[0]?.name ?? 'New activity'];
    const hours = { startSecond: from, endSecond: to % DAY_SECONDS };
    const when = once
      ? ({ kind: 'add-one-off', date: dateAt(view, day) } as const)
      : { kind: 'add-slot' as const, weekdays: [weekdayAt(day)] };
    if (!(await session.edit({ ...when, activities, ...hours }))) return;
    onSelect({ index: (session.state.view?.slotCount ?? 0) - 1, day });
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
        Today
      </button>
      <button type="button" aria-label="Week after" onClick={() => session.showWeek((week) => week + 1)}>
        ›
      </button>
      <button type="button" onClick={() => addInFreeHour(false)}>
        Add slot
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
