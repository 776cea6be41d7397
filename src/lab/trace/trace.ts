import { DP } from '../../model/terms.js';
import type { TimedRequest } from '../simulator/workload.js';

/** The namespace of a trace's venues and keys. */
export const VENUE = `${DP}venue:`;

/** What a trace says of a thing that is asked for, from the first row that asks for it. */
export interface TraceItem extends Omit<TimedRequest, 'at'> {
  /** The size of its answer, if the trace has a column for that. */
  readonly sizeBytes?: number;
}

export interface TraceRow extends TimedRequest {
  readonly item: TraceItem;
}

export interface TraceUser {
  readonly id: string;
  /** An IANA zone. */
  readonly zone: string;
  /** In order of time; never empty. */
  readonly rows: readonly TraceRow[];
}

export interface Trace {
  /** False if the file has no times, so that its rows were spaced a second apart. */
  readonly timed: boolean;
  /** In order of id. */
  readonly users: readonly TraceUser[];
}

/** Numbers by value, then names by code point: the same in every locale. */
export function compareIds(a: string, b: string): number {
  const [x, y] = [a, b].map((id) => (/^\d{1,15}$/.test(id) ? Number(id) : Infinity)) as [number, number];
  return x !== y ? x - y : a < b ? -1 : Number(a > b);
}

/** Half of the users: by their ids if those are all numbers, else by their order. */
export function halfOf(users: readonly TraceUser[], half: 'even' | 'odd' | 'all'): readonly TraceUser[] {
  if (half === 'all') return users;
  const numbered = users.every(({ id }) => /^\d+$/.test(id));
  return users.filter(
    ({ id }, index) => (numbered ? Number(id.at(-1)) : index) % 2 === Number(half === 'odd'),
  );
}
