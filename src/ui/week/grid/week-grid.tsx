import type { CSSProperties, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SlotInstance } from '../../../api/week/view.js';
import { DAY_SECONDS, dayName } from '../../../profile/week.js';
import type { FormProps } from '../forms/fields.js';
import {
  colourOf,
  dayOf,
  hoursOf,
  type Shift,
  STEP_SECONDS,
  type Tile,
  tilesOf,
  timeOfDay,
  weekdayAt,
} from '../layout.js';
import { type Drag, drawnSpan, previewOf, shiftOf, spotOf } from './drag.js';

const ARROWS: Readonly<Record<string, readonly [days: number, seconds: number]>> = {
  ArrowUp: [0, -STEP_SECONDS],
  ArrowDown: [0, STEP_SECONDS],
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
};

function frameOf({
  day,
  from,
  to,
  lane = 0,
  lanes = 1,
}: Pick<Tile, 'day' | 'from' | 'to'> & Partial<Tile>): CSSProperties {
  return {
    left: `${(day + lane / lanes) / 0.07}%`,
    width: `calc(${100 / 7 / lanes}% - 3px)`,
    top: `${(100 * from) / DAY_SECONDS}%`,
    height: `calc(${(100 * (to - from)) / DAY_SECONDS}% - 1px)`,
  };
}

/** Brings the selected slot's form into view once it is drawn, and with `focus` puts the keyboard in its first field. */
export function openForm(focus: boolean): void {
  const open = (): void => {
    const field = document.querySelector<HTMLInputElement>('.week-screen .details input');
    field?.scrollIntoView({ block: 'nearest' });
    if (!focus) return;
    field?.focus();
    field?.select();
  };
  requestAnimationFrame(open);
}

interface GridProps extends FormProps {
  readonly onRemove: () => void;
  readonly onDraw: (day: number, from: number, to: number) => Promise<void>;
}

export function WeekGrid({ session, view, onRemove, onDraw }: GridProps): VNode {
  const { selected } = session;
  const grid = useRef<HTMLDivElement>(null);
  const [drag, setDrag] = useState<Drag & { readonly dropped?: boolean }>();
  /** Set while a change is on its way, after which the keyboard belongs on the selected slot's new tile. */
  const wantsFocus = useRef(false);
  /** The selected day as it will be once the queued moves are made. */
  const day = useRef(0);
  const tiles = tilesOf(view.instances, (instance) => previewOf(drag, instance));
  const tabStops = new Map(tiles.toReversed().map((tile) => [tile.instance.index, tile]));
  const selectedTile = tiles.find(({ instance }) => instance === selected);
  if (selectedTile) tabStops.set(selectedTile.instance.index, selectedTile);

  useLayoutEffect(() => {
    const lost = wantsFocus.current && document.activeElement === document.body;
    const inside = grid.current?.contains(document.activeElement);
    if (lost || inside)
      (grid.current?.querySelector<HTMLElement>('[aria-pressed=true]') ?? grid.current)?.focus({
        preventScroll: true,
      });
    else wantsFocus.current = false;
  }, [view, selected]);

  const pick = ({ index, start }: SlotInstance): void => {
    day.current = dayOf(start);
    session.select({ index, day: day.current });
  };
  const move = async ({ index }: SlotInstance, shift: Shift): Promise<void> => {
    if (index < 0) return;
    wantsFocus.current = true;
    await session.edit(() => {
      const weekday = weekdayAt(day.current);
      const days = shift.days && Math.max(-day.current, Math.min(6 - day.current, shift.days));
      day.current += days;
      return { kind: 'move-slot', index, weekday, ...shift, days, select: { index, day: day.current } };
    });
  };

  const onKeyDown = (event: KeyboardEvent, instance: SlotInstance): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [days, seconds] = ARROWS[event.key] ?? [];
    if (days !== undefined && seconds !== undefined) {
      void move(instance, { days, startSeconds: event.shiftKey ? 0 : seconds, endSeconds: seconds });
    } else if (event.key === 'Delete' || event.key === 'Backspace') {
      wantsFocus.current = true;
      onRemove();
    } else if (event.key === 'Enter') {
      pick(instance);
      openForm(true);
    } else return;
    event.preventDefault();
  };

  const onPointerDown = (event: PointerEvent, instance?: SlotInstance): void => {
    event.stopPropagation();
    // A finger scrolls the page, unless it lands on the slot that is already selected.
    if (event.button !== 0 || drag || (event.pointerType === 'touch' && (!instance || instance !== selected)))
      return;
    if (instance) pick(instance);
    if (instance && instance.index < 0) return;
    const from = spotOf(event, grid.current as Element);
    grid.current?.setPointerCapture(event.pointerId);
    setDrag({ instance, edge: (event.target as HTMLElement).dataset.edge, from, to: from });
  };
  const onPointerUp = async (event: PointerEvent): Promise<void> => {
    if (!drag || drag.dropped) return;
    const ended = { ...drag, to: spotOf(event, grid.current as Element), dropped: true };
    setDrag(ended);
    const { from, to } = drawnSpan(ended);
    const shift = ended.instance && shiftOf(ended, ended.instance);
    if (ended.instance && shift && Object.values(shift).some(Boolean)) await move(ended.instance, shift);
    else if (ended.instance) openForm(false);
    else if (to > from) await onDraw(ended.from.day, from, to);
    setDrag(undefined);
  };

  return (
    <div
      class="grid"
      ref={grid}
      tabIndex={-1}
      onPointerDown={onPointerDown}
      onPointerMove={(event) =>
        drag && !drag.dropped && setDrag({ ...drag, to: spotOf(event, event.currentTarget) })
      }
      onPointerUp={onPointerUp}
      onPointerCancel={() => setDrag(undefined)}
    >
      {tiles.map((tile) => {
        const { instance, key, from, to } = tile;
        const { activities, place, confidence, kind } = instance.slot;
        const span = previewOf(drag, instance);
        const midnight = tile.day * DAY_SECONDS;
        return (
          <button
            type="button"
            key={key}
            class="tile"
            style={{ ...frameOf(tile), '--colour': colourOf(view, activities[0]) }}
            tabIndex={tabStops.get(instance.index) === tile ? 0 : -1}
            aria-pressed={instance === selected}
            aria-label={`${activities.join(', ')}, ${dayName(weekdayAt(dayOf(span.start)))} ${hoursOf(span)}`}
            aria-describedby="week-keys"
            title={`${activities.join(', ')}\n${hoursOf(span)}`}
            data-kind={instance.index < 0 ? 'followed' : confidence === undefined ? kind : 'learned'}
            data-related={instance.index === selected?.index || undefined}
            onFocus={() => instance !== selected && pick(instance)}
            onClick={() => {
              pick(instance);
              openForm(false);
            }}
            onKeyDown={(event) => onKeyDown(event, instance)}
            onPointerDown={(event) => onPointerDown(event, instance)}
          >
            {midnight + from === span.start && <i data-edge="start" />}
            <span>{activities.join(', ')}</span>
            {to - from >= 5400 && <small>{hoursOf(span)}</small>}
            {to - from >= 9000 && <small>{place}</small>}
            {midnight + to === span.end && <i data-edge="end" />}
          </button>
        );
      })}
      {drag && !drag.instance && (
        <div class="drawn" style={frameOf({ day: drag.from.day, ...drawnSpan(drag) })} />
      )}
      {dayOf(view.now) >= 0 && dayOf(view.now) < 7 && (
        <div
          class="now"
          style={frameOf({ day: dayOf(view.now), from: timeOfDay(view.now), to: timeOfDay(view.now) })}
        />
      )}
      {view.slotCount + tiles.length === 0 && !drag && (
        <p class="empty">Add a slot, or drop a calendar (.ics) here.</p>
      )}
    </div>
  );
}
