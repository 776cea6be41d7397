import { InputError } from '../model/errors.js';
import { KiB, MiB } from '../model/limits.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../util/clock.js';

const BYTES = new Map(
  Object.entries({
    '': 1,
    b: 1,
    k: KiB,
    kb: 1e3,
    kib: KiB,
    m: MiB,
    mb: 1e6,
    mib: MiB,
    gb: 1e9,
    gib: KiB * MiB,
  }),
);
const MILLISECONDS = new Map(
  Object.entries({ ms: 1, s: SECOND_MS, m: MINUTE_MS, min: MINUTE_MS, h: HOUR_MS, d: DAY_MS, w: 7 * DAY_MS }),
);

function scaled(text: string, units: ReadonlyMap<string, number>): number {
  const [, amount, unit = '?'] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  return Math.round(Number(amount) * (units.get(unit) ?? Number.NaN));
}

export function parseBytes(text: string): number {
  const bytes = scaled(text, BYTES);
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new InputError(`"${text}" is not a size; write one such as 512, 4KiB or 64MiB`);
}

/** `none` and `never` give Infinity. */
export function parseDurationMs(text: string): number {
  if (/^(none|never)$/i.test(text.trim())) return Infinity;
  const ms = scaled(text, MILLISECONDS);
  if (Number.isSafeInteger(ms)) return ms;
  throw new InputError(`"${text}" is not a length of time; write one such as 30s, 15m, 24h, 7d or none`);
}

export function formatBytes(bytes: number): string {
  const step = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / KiB ** step).toFixed(1))} ${['B', 'KiB', 'MiB', 'GiB'][step]}`;
}

export function describeSpan(ms: number): string {
  if (ms < 2 * MINUTE_MS) return `${Math.round(ms / SECOND_MS)} s`;
  if (ms < 2 * HOUR_MS) return `${Math.round(ms / MINUTE_MS)} min`;
  return ms < 2 * DAY_MS ? `${Math.round(ms / HOUR_MS)} h` : `${Math.round(ms / DAY_MS)} days`;
}
