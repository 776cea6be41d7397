// The words that Today and the terminal share.
import type { EventMatch } from '../../agent/pack-report.js';
import type { Edit } from '../../files/types.js';
import { formatBytes } from '../../formats/units.js';
import { counted } from '../../util/text.js';

export type Totals = Pick<EventMatch, 'fileCount' | 'heldCount' | 'sizeBytes'>;

/** Such as `42 files, 12 MiB; 40 held`. */
export function totalsText({ fileCount, heldCount, sizeBytes }: Totals): string {
  return `${counted(fileCount, 'file')}, ${formatBytes(sizeBytes)}; ${heldCount.toLocaleString('en-US')} held`;
}

/** Empty if an event's files all had room. */
export function leftOutText({ leftOut: { fileCount, sizeBytes } }: EventMatch): string {
  return fileCount > 0
    ? `Left out for lack of room: ${counted(fileCount, 'file')}, ${formatBytes(sizeBytes)}`
    : '';
}

/** Why an edit has not gone home, and where any other version lies. */
export function editNote({ cause, copy, previous }: Edit): string {
  const parts = [
    cause,
    copy && `both sides changed it; the other version is ${copy}`,
    previous && `the version that it replaced is at ${previous}`,
  ];
  return parts.filter(Boolean).join('; ');
}
