import { areaY, axisX, gridX, lineY, type PlotOptions, ruleY, text } from '@observablehq/plot';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Curves } from '../../api/week/curves.js';
import type { WeekView } from '../../api/week/view.js';
import { dayName } from '../../profile/week.js';
import { Chart } from '../common/chart.js';
import { Card } from '../common/components.js';
import type { FormProps } from './forms/fields.js';
import { colourOf } from './layout.js';

const ROW_PIXELS = 50;
/** The curves take longer than an edit, so they wait until the edits pause. */
const PAUSE_MS = 200;
const MIDNIGHTS = [0, 24, 48, 72, 96, 120, 144, 168];

function plotOf({ hours, series }: Curves, view: WeekView): PlotOptions {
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

export function CurvesCard({ session, view }: FormProps): VNode | null {
  const [curves, setCurves] = useState<Curves>();
  useEffect(() => {
    const { text, week } = session.state;
    const show = (loaded: Curves): unknown => session.state.view === view && setCurves(loaded);
    // The old curves stay if the text has a mistake, which is reported beside the source.
    const timer = setTimeout(
      () => session.call<Curves>('POST', 'curves', { text, week }).then(show, () => {}),
      PAUSE_MS,
    );
    return () => clearTimeout(timer);
  }, [view]);
  if (!curves?.series.length) return null;
  return (
    <Card title="Utility" class="curves-card">
      <Chart
        label="Each activity's utility through the week"
        options={() => plotOf(curves, view)}
        inputs={[curves]}
      />
      <p class="muted">
        The rules rate each activity from 1 to 10. When room is short, what the highest ones need is kept.
        {curves.others > 0 && ` ${curves.others} more are not drawn.`}
      </p>
    </Card>
  );
}
