import { gridY, lineY } from '@observablehq/plot';
import type { VNode } from 'preact';
import type { Score } from '../../api/live/snapshot.js';
import { percent } from '../../api/live/wording.js';
import { Chart } from '../common/chart.js';
import { Card, Swatch } from '../common/components.js';
import { ticksOf } from './ticks.js';
import type { LiveView } from './view.js';

const COLOURS = ['--accent', '--series-1', '--series-3', '--series-6', '--series-7'];
const colourOf = (index: number): string => `var(${COLOURS[index % COLOURS.length]})`;

export function ScoreList({ scores }: { readonly scores: readonly Score[] }): VNode {
  return (
    <dl class="scores">
      {scores.map(({ label, hits, requests }, index) => (
        <div key={label}>
          <dt>
            <Swatch colour={colourOf(index)} />
            {label}
          </dt>
          <dd title={`${hits} of ${requests} requests`}>{percent(hits, requests)}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Scores({ view }: { readonly view: LiveView }): VNode {
  const { scores, trend, playback, now, zone, timeOf } = view;
  const [start, end] = [playback?.start ?? trend[0]?.at ?? now, playback?.end ?? now];
  return (
    <Card
      title="Hit ratio"
      class="scores-card"
      actions={
        <span class="muted">
          {scores[0]?.requests} {scores[0]?.requests === 1 ? 'request' : 'requests'}
        </span>
      }
    >
      <ScoreList scores={scores} />
      <Chart
        label="Hit ratio so far, over time, for each policy"
        inputs={[now, trend.at(-1)?.ratios.join()]}
        options={() => ({
          height: 216,
          marginLeft: 38,
          marginRight: 14,
          x: {
            domain: [start, Math.max(end, start + 1)],
            ticks: ticksOf(start, end, 5, zone),
            tickFormat: timeOf,
            label: null,
          },
          y: { domain: [0, 1], ticks: 4, tickSize: 0, tickFormat: '.0%', label: null },
          marks: [
            gridY({ ticks: 4 }),
            ...scores
              .map((_, index) =>
                lineY(trend, {
                  x: 'at',
                  y: ({ ratios }: (typeof trend)[number]) => ratios[index],
                  stroke: colourOf(index),
                  strokeWidth: index === 0 ? 3 : 1.5,
                }),
              )
              .reverse(),
          ],
        })}
      />
      <details class="muted">
        <summary>How the others are measured</summary>
        {view.method}
      </details>
    </Card>
  );
}
