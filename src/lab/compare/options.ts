import { IANAZone } from 'luxon';
import type { PrefetcherName } from '../../agent/options.js';
import { parseBytes } from '../../formats/units.js';
import { InputError, type Notice } from '../../model/errors.js';
import type { DailyHours } from '../simulator/daily-hours.js';
import type { PoolOptions } from './pool.js';

export const DEFAULT_SEED = '1';
export const SCENARIO_LIMITS = { agents: 100_000, providers: 200, days: 366, requests: 20_000_000 } as const;

/** A cache size in bytes, or as a fraction of all that an agent asks for. */
export type CacheSize = { readonly bytes: number } | { readonly fraction: number };

/** What `compare` was asked for. Whatever is left out comes from the scenario or suits the trace. */
export interface CompareOptions extends PoolOptions {
  readonly policies?: readonly string[];
  readonly sizes?: readonly CacheSize[];
  readonly prefetch?: 'on' | 'off' | 'both';
  readonly prefetchers?: readonly PrefetcherName[];
  readonly budget?: number;
  /** How far ahead the profile's needs are packed, as on a node. */
  readonly horizonMs?: number;
  readonly settings: Readonly<Record<string, number>>;
  /** The file of a profile that every user of a trace has. */
  readonly profile?: string;
  /** Whether a trace of work gives each day's titles to the chooser. */
  readonly titles?: boolean;
  readonly learn?: boolean;
  readonly seed: string;
  readonly seeds?: number;
  readonly answerBytes?: number;
  readonly ttlMs?: number;
  readonly offline?: number;
  /** The only hours of each day in which agents have a link. */
  readonly online?: readonly DailyHours[];
  /** On by default with `online`. */
  readonly hints?: boolean;
  readonly warmup?: number;
  readonly share?: boolean;
  readonly zone?: string;
  readonly onNotice?: (notice: Notice) => void;
  readonly users?: 'even' | 'odd' | 'all';
  readonly agents?: number;
  readonly days?: number;
  /** A file of contacts, and how many of its people carry the providers, or which. */
  readonly contacts?: string;
  readonly providers?: number | readonly string[];
  /** Files for the location experiments. */
  readonly places?: string;
  readonly track?: string;
}

export function usesHints({ hints, online }: CompareOptions): boolean {
  return hints ?? online !== undefined;
}

export function parseSize(text: string): CacheSize {
  const percent = /^\s*(\d+(?:\.\d+)?|\.\d+)\s*%\s*$/.exec(text)?.[1];
  const size: CacheSize =
    percent === undefined ? { bytes: parseBytes(text) } : { fraction: Number(percent) / 100 };
  if (('bytes' in size ? size.bytes : size.fraction) > 0) return size;
  throw new InputError(`a cache of "${text}" holds nothing; give a size above 0`);
}

export function parseZone(text: string): string {
  if (IANAZone.isValidZone(text)) return text;
  throw new InputError(`"${text}" is not a time zone; give one such as Europe/Berlin`);
}

/** Whole-number seeds count up, so each of several can be run again alone. */
export function seedsOf(seed: string, count = 1): string[] {
  const numbered = /^(0|[1-9]\d{0,14})$/.test(seed);
  return Array.from({ length: count }, (_, index) =>
    numbered ? String(Number(seed) + index) : index === 0 ? seed : `${seed}+${index}`,
  );
}
