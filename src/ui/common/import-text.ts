import type { ImportResult } from '../../profile/import.js';

const MAX_WARNINGS = 3;

/** What importing a calendar did, on a few lines. */
export function importText(
  file: string,
  { added, updated, removed, kept, warnings }: ImportResult['summary'],
): string {
  const counts = `${added} added, ${updated} updated, ${removed} removed${kept ? `, ${kept} kept as you edited them` : ''}`;
  return [`Slots from ${file}: ${counts}.`, ...warnings.slice(0, MAX_WARNINGS)].join('\n');
}
