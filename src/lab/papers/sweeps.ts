import { formatBytes } from '../../formats/units.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Setup, SweepName } from './schema.js';

/** How a swept parameter is shown. */
interface Axis {
  readonly title: string;
  readonly unit: string;
  readonly logarithmic?: boolean;
  x(setup: Setup, cacheBytes: number): number;
  text(setup: Setup): string;
}

const seconds = (title: string, name: 'queryInterval' | 'movingInterval'): Axis => ({
  title,
  unit: 'seconds',
  logarithmic: true,
  x: (setup) => setup[name] / SECOND_MS,
  text: (setup) => `${setup[name] / SECOND_MS} s`,
});

export const AXES: Readonly<Record<SweepName, Axis>> = {
  queryInterval: seconds('query interval', 'queryInterval'),
  movingInterval: seconds('moving interval', 'movingInterval'),
  cacheSize: {
    title: 'cache size',
    unit: 'bytes',
    logarithmic: true,
    x: (_, cacheBytes) => cacheBytes,
    text: ({ cacheSize }) =>
      'fraction' in cacheSize
        ? `${Number((100 * cacheSize.fraction).toFixed(4))}%`
        : formatBytes(cacheSize.bytes),
  },
  dataSize: {
    title: 'data size',
    unit: 'bytes',
    logarithmic: true,
    x: ({ dataSize }) => dataSize,
    text: ({ dataSize }) => formatBytes(dataSize),
  },
  speed: {
    title: 'speed',
    unit: 'metres a second',
    logarithmic: true,
    x: ({ speed }) => (speed[0] + speed[1]) / 2,
    text: ({ speed }) => `${speed.join('–')} m/s`,
  },
  skew: { title: 'skew', unit: 'Zipf θ', x: ({ skew }) => skew, text: ({ skew }) => String(skew) },
};
