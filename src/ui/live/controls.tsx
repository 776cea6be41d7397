import type { VNode } from 'preact';
import type { Playback } from '../../api/live/snapshot.js';
import { timeWriter } from '../../api/live/wording.js';
import { Badge } from '../common/components.js';
import type { LiveView } from './view.js';

const SPEEDS = [1, 60, 300, 900, 1800, 3600, 7200];

function speedName(speed: number): string {
  const round = (value: number): number => Number(value.toPrecision(2));
  if (speed === 1) return 'real time';
  if (speed < 60) return `${round(speed)} s/s`;
  return speed < 3600 ? `${round(speed / 60)} min/s` : `${round(speed / 3600)} h/s`;
}

interface ControlsProps {
  readonly view: LiveView;
  readonly playback: Playback;
}

export function Controls({ view: { now, zone, post }, playback }: ControlsProps): VNode {
  const { start, end, speed, state } = playback;
  const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
  return (
    <>
      <time class="clock">{timeWriter(zone, 'short')(now)}</time>
      {state === 'over' ? (
        <Badge>The run is over</Badge>
      ) : (
        <>
          <button
            type="button"
            class="primary"
            onClick={() => post('/live/clock', { paused: state !== 'paused' })}
          >
            {state === 'paused' ? 'Resume' : 'Pause'}
          </button>
          <select
            aria-label="Speed"
            onChange={({ currentTarget }) => post('/live/clock', { speed: Number(currentTarget.value) })}
          >
            {speeds.map((choice) => (
              <option key={choice} value={choice} selected={choice === speed}>
                {speedName(choice)}
              </option>
            ))}
          </select>
        </>
      )}
      <progress aria-label="How much of the run has played" max={end - start} value={now - start} />
    </>
  );
}
