import type { Run } from '../lab/compare/run.js';
import { tableOf } from '../lab/report/table.js';
import { formatTable } from './print.js';

export function formatRuns(runs: readonly Run[]): string {
  const { header, rows } = tableOf(runs);
  return formatTable(header, rows);
}

/** Breaks a paragraph into lines that fit a terminal of 80 columns. */
export function wrapped(text: string): string {
  return text.replace(/(.{1,79})(?: |$)/g, '$1\n').trimEnd();
}
