// Each policy weighs in units of its own, such as 0.00028 or −1,500. These put weights as a person can read them.
import { formatBytes } from '../../../formats/units.js';

type Value = number | null | undefined;

/** Gives a weight's share of the heaviest, from 0 to 1. If some are negative, the lightest stands for 0. */
export function weightScale(values: readonly Value[]): (value: Value) => number | undefined {
  const known = values.filter((value) => typeof value === 'number');
  const lightest = Math.min(0, ...known);
  const range = Math.max(...known) - lightest;
  return (value) => {
    if (typeof value !== 'number' || known.length === 0) return undefined;
    return range > 0 ? Math.max(0, Math.min(1, (value - lightest) / range)) : 1;
  };
}

export function weightText(share: number | undefined): string {
  if (share === undefined) return '–';
  return share > 0 && share < 0.01 ? '<1' : String(Math.round(100 * share));
}

export function figure(value: Value): string {
  if (typeof value !== 'number') return '–';
  if (value !== 0 && Math.abs(value) < 0.001) return 'near 0';
  return value.toLocaleString(
    'en',
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
}

/** A term of a weight. Its name ends in its unit, so `latencyMs` gives `latency 12 ms`. */
export function termText(name: string, value: Value): string {
  const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  if (typeof value !== 'number') return `${words} –`;
  if (/(chance|probability)$/.test(words)) return `${words} ${weightText(value)}%`;
  const [, quantity = words, unit = ''] =
    /^(.+?)( ms| bytes| square metres| metres| degrees)$/.exec(words) ?? [];
  return `${quantity} ${unit === ' bytes' ? formatBytes(Math.round(value)) : figure(value) + unit}`;
}
