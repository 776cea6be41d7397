import type { VNode } from 'preact';
import type { AgentDay } from '../../api/live/snapshot.js';
import { percent, timeWriter } from '../../api/live/wording.js';
import { Card, seriesColour } from '../common/components.js';
import { ticksOf } from './ticks.js';
import { type LiveView, OUTCOME_COLOURS } from './view.js';

/** In percent of the day. */
function placeOf(at: number, { start, end }: LiveView['today']): number {
  return 100 * Math.min(1, Math.max(0, (at - start) / (end - start)));
}

/** The lane of each slot, so that overlapping ones lie apart. */
function lanesOf(slots: AgentDay['slots']): number[] {
  const ends: number[] = [];
  return slots.map(({ start, end }) => {
    const free = ends.findIndex((taken) => taken <= start);
    const lane = free < 0 ? ends.length : free;
    ends[lane] = end;
    return lane;
  });
}

function Track({ day: { slots, marks }, view }: { readonly day: AgentDay; readonly view: LiveView }): VNode {
  const { today, now, timeOf } = view;
  const place = (at: number): number => placeOf(at, today);
  const lanes = lanesOf(slots);
  const height = 100 / (Math.max(0, ...lanes) + 1);
  return (
    <span class="track" aria-hidden="true">
      <span class="slots">
        {slots.map(({ start, end, label, colour }, index) => (
          <span
            key={`${start} ${label}`}
            class="slot"
            title={`${label}, ${timeOf(start)} to ${timeOf(end)}`}
            style={{
              left: `${place(start)}%`,
              width: `${place(end) - place(start)}%`,
              top: `${height * (lanes[index] ?? 0)}%`,
              height: `${height}%`,
              '--colour': seriesColour(colour),
            }}
          >
            <span class="one-line">{label}</span>
          </span>
        ))}
      </span>
      {marks.map(({ at, kind }, index) => (
        <i
          key={index}
          class={`mark ${kind}`}
          style={{ left: `${place(at)}%`, background: OUTCOME_COLOURS[kind] }}
        />
      ))}
      <i class="now" style={{ left: `${place(now)}%` }} />
    </span>
  );
}

export function Days({ view }: { readonly view: LiveView }): VNode {
  const { days, today, chosen, nameOf } = view;
  const hint = <span class="muted">Prefetches above each day, requests below</span>;
  return (
    <Card title={days.length > 1 ? "Each agent's day" : 'The day'} class="days-card" actions={hint}>
      <div class="days">
        <div class="day hours muted" aria-hidden="true">
          <span class="track">
            {ticksOf(today.start, today.end, 7, view.zone).map((at) => (
              <span key={at} style={{ left: `${placeOf(at, today)}%` }}>
                {timeWriter(view.zone)(at)}
              </span>
            ))}
          </span>
        </div>
        {days.map((day) => (
          <button
            key={day.id}
            type="button"
            class="day"
            aria-pressed={day.id === chosen?.id}
            onClick={() => view.choose(day.id)}
          >
            <span class="who">
              <b class="one-line">{nameOf(day.id)}</b>
              <span class="one-line muted">{day.doing.join(', ') || 'nothing planned'}</span>
            </span>
            <Track day={day} view={view} />
            <span class="ratio">{percent(day.hits, day.requests)}</span>
          </button>
        ))}
      </div>
    </Card>
  );
}
