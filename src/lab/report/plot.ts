import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { escapeHtml } from '../../util/html.js';
import { element } from './html.js';
import { PALETTE, SERIES_COLOURS } from './style.js';

const WIDTH = 520;
const HEIGHT = 330;
const SERIES_GAP_PX = 28;
const MAX_TICKS = 8;

export interface PlotPoint {
  readonly series: string;
  readonly x: number;
  readonly y: number;
  readonly low?: number;
  readonly high?: number;
  readonly dashed?: boolean;
}

export interface LinePlot {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly points: readonly PlotPoint[];
  /** Whether y is a fraction, to be shown as a percentage. */
  readonly percent?: boolean;
  readonly logX?: boolean;
  readonly formatX?: (x: number) => string;
  /** These three give plots that stand side by side the same colours and the same scale. */
  readonly order?: readonly string[];
  readonly lowest?: number;
  readonly highest?: number;
}

interface Series {
  readonly name: string;
  readonly colour: string;
  readonly dashed: boolean;
  readonly points: readonly PlotPoint[];
}

function draw(title: string, options: Plot.PlotOptions): Element {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  // linkedom writes an attribute as it is, but for its quotes.
  return Plot.plot({ width: WIDTH, ariaLabel: escapeHtml(title), ...options, document });
}

/** Any plot, as a figure for a report. */
export function plotFigure(title: string, options: Plot.PlotOptions, legend = ''): string {
  return `<figure>${element('figcaption', title)}${legend}${draw(title, options).outerHTML}</figure>`;
}

/** Lines with their intervals as bands, as a figure for a report. */
export function linePlot(plot: LinePlot): string {
  const keys = seriesOf(plot).map(
    ({ name, colour, dashed }) =>
      `<span><i style="color:${colour}${dashed ? ';border-top-style:dotted' : ''}"></i>${escapeHtml(name)}</span>`,
  );
  return plotFigure(plot.title, optionsOf(plot), `<div class="legend">${keys.join('')}</div>`);
}

/** The same plot as a file of its own, with its title and legend inside. */
export function linePlotSvg(plot: LinePlot): string {
  const options = optionsOf(plot);
  const label = (text: string, fill: string, dx: number, dy: number, fontSize: number): Plot.Markish =>
    Plot.text([text], { frameAnchor: 'top-left', fill, dx, dy, fontSize, fontWeight: 600 });
  // The names stand beside the lines' ends, so they are in the order of those ends.
  const endOf = ({ points }: Series): number => points.at(-1)?.y ?? 0;
  const keys = seriesOf(plot)
    .sort((a, b) => endOf(b) - endOf(a))
    .map(({ name, colour }, index) => label(name, colour, WIDTH + 72, index * 20, 13));
  const svg = draw(plot.title, {
    ...options,
    width: WIDTH + 300,
    height: HEIGHT + 60,
    marginTop: 64,
    marginRight: 186,
    marks: [options.marks, label(plot.title, 'currentColor', -44, -54, 16), keys],
  });
  svg.setAttribute('style', 'background: var(--card); color: var(--text); font-size: 13px');
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  // Plot puts its axis label in the top corner, where the title now is.
  svg.querySelector('[aria-label="y-axis label"]')?.setAttribute('transform', 'translate(-44,-24)');
  return `${svg.outerHTML.replace('<style>', `<style>${PALETTE}\n`)}\n`;
}

function seriesOf({ points, order = [] }: LinePlot): Series[] {
  const names = [...new Set([...order, ...points.map(({ series }) => series)])];
  return names.flatMap((name, index) => {
    const own = points.filter(({ series }) => series === name).sort((a, b) => a.x - b.x);
    // Past the last colour, dashes tell the series apart.
    const dashed = own[0]?.dashed === true || index >= SERIES_COLOURS;
    return own.length > 0
      ? [{ name, points: own, dashed, colour: `var(--series-${index % SERIES_COLOURS})` }]
      : [];
  });
}

function optionsOf(plot: LinePlot): Plot.PlotOptions {
  const { xLabel, yLabel, points, percent, logX, formatX = String } = plot;
  const formatY = (y: number): string =>
    percent ? `${Number((y * 100).toFixed(1))}%` : Number(y.toPrecision(4)).toLocaleString('en-US');
  const xs = [...new Set(points.map(({ x }) => x))];
  const highest = plot.highest ?? Math.max(...points.map(({ y, high }) => high ?? y));
  const lowest = plot.lowest ?? Math.min(...points.map(({ y }) => y));
  const series = seriesOf(plot);
  const tip = ({ series: name, x, y, low, high }: PlotPoint): string =>
    `${name} at ${formatX(x)}: ${formatY(y)}${low === undefined || high === undefined ? '' : ` (${formatY(low)} to ${formatY(high)})`}`;
  // At a single x there is no line to draw, so the series stand side by side, with their intervals as bars.
  const dx = (index: number): number =>
    xs.length === 1 ? (index - (series.length - 1) / 2) * SERIES_GAP_PX : 0;
  return {
    height: HEIGHT,
    marginLeft: 54,
    marginRight: 30,
    marginTop: 30,
    marginBottom: 44,
    x: {
      label: xLabel,
      labelAnchor: 'center',
      labelArrow: 'none',
      type: xs.length === 1 ? 'point' : logX ? 'log' : 'linear',
      ticks: xs.length <= MAX_TICKS ? xs : MAX_TICKS,
      tickFormat: formatX,
      inset: 8,
    },
    y: {
      label: yLabel,
      labelArrow: 'none',
      domain: lowest < 0 ? [lowest, Math.max(0, highest)] : [0, highest || 1],
      nice: true,
      grid: true,
      ticks: 6,
      tickSize: 0,
      tickFormat: formatY,
    },
    marks: [
      lowest < 0 ? Plot.ruleY([0], { strokeOpacity: 0.6 }) : null,
      series.map(({ points: own, colour }, index) =>
        xs.length === 1
          ? Plot.ruleX(own, { x: 'x', y1: 'low', y2: 'high', stroke: colour, strokeWidth: 2, dx: dx(index) })
          : Plot.areaY(own, { x: 'x', y1: 'low', y2: 'high', fill: colour, fillOpacity: 0.12 }),
      ),
      series.map(({ points: own, colour, dashed }, index) => [
        Plot.line(own, {
          x: 'x',
          y: 'y',
          stroke: colour,
          strokeWidth: 2.2,
          strokeDasharray: dashed ? '2 5' : undefined,
        }),
        Plot.dot(own, {
          x: 'x',
          y: 'y',
          fill: colour,
          r: own.length > 2 * MAX_TICKS ? 2 : 3.5,
          title: tip,
          dx: dx(index),
        }),
      ]),
    ],
  };
}
