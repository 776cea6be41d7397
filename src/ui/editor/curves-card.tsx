import { areaY, axisX, gridX, lineY, type PlotOptions, ruleY, text } from '@observablehq/plot';
import type { VNode } from 'preact';
import { dayName } from '../../profile/week.js';
import type { Curves } from '../../server/editor/curves.js';
import type { EditorView } from '../../server/editor/view.js';
import { Chart } from '../common/chart.js';
import { Card } from '../common/components.js';
import { colourOf } from './layout.js';

const ROW_PIXELS = 50;
const MIDNIGHTS = [0, 24, 48, 72, 96, 120, 144, 168];

function plotOf({ hours, series }: Curves, view: EditorView): PlotOptions {
  const points = series.flatMap(({ activity, utilities }) => {
    const colour = colourOf(view, activity);
    return utilities.map((utility, index) => ({ activity, utility, colour, hour: hours[index] }));
  });
  const along = { x: 'hour', y: 'utility', fy: 'activity', curve: 'step-after' } as const;
  return {
    height: 24 + ROW_PIXELS * series.length,
    // The same margin as the week above, so that the days line up.
    marginLeft: 44,
    marginRight: 0,
    marginTop: 24,
    marginBottom: 0,
    x: { domain: [0, 168] },
    y: { domain: [0, 17], ticks: [1, 10], tickSize: 0, label: null },
    fy: { domain: series.map(({ activity }) => activity), axis: null, padding: 0.04 },
    color: { type: 'identity' },
    marks: [
      axisX(
        MIDNIGHTS.slice(0, 7).map((hour) => hour + 12),
        {
          anchor: 'top',
          tickSize: 0,
          label: null,
          tickFormat: (hour: number) => dayName(Math.ceil(hour / 24)),
        },
      ),
      gridX(MIDNIGHTS, { strokeOpacity: 0.2 }),
      areaY(points, { ...along, fill: 'colour', fillOpacity: 0.22 }),
      lineY(points, { ...along, stroke: 'colour', strokeWidth: 1.5 }),
      ruleY([0], { strokeOpacity: 0.3 }),
      text(series, {
        fy: 'activity',
        text: 'activity',
        frameAnchor: 'top-left',
        dx: 4,
        dy: 4,
        fill: 'var(--text)',
        fontWeight: 600,
        lineWidth: 26,
        textOverflow: 'ellipsis',
      }),
    ],
  };
}

export function CurvesCard({ curves, view }: { readonly curves: Curves; readonly view: EditorView }): VNode {
  return (
    <Card title="Utility" class="curves-card">
      {curves.series.length > 0 && (
        <Chart
          label="Each activity's utility through the week"
          options={() => plotOf(curves, view)}
          inputs={[curves]}
        />
      )}
      <p class="muted">
        What the rules make of each activity, from 1 to 10. The cache keeps what the highest need.
        {curves.others > 0 && ` ${curves.others} more are not drawn.`}
      </p>
    </Card>
  );
}
