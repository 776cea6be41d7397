import type { Run } from '../lab/compare/run.js';
import { tableOf } from '../lab/report/table.js';
import { formatTable } from './print.js';

export function formatRuns(runs: readonly Run[]): string {
  const { header, rows } = tableOf(runs);
  return formatTable(header, rows);
}
