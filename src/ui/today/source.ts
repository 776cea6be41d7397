import type { PackedNeed, PackProgress, PackReport } from '../../agent/pack/types.js';
import type { Agenda } from '../../server/today/agenda.js';
import type { DataTable } from '../../server/today/tables.js';

/** All that Today needs of an agent, whether that is behind HTTP or in the page itself. */
export interface TodaySource {
  /** `forMs` is how far to look ahead; the agent's horizon if undefined. */
  agenda(forMs: number | undefined): Promise<Agenda>;
  pack(forMs: number, onProgress: (progress: PackProgress) => void, signal: AbortSignal): Promise<PackReport>;
  /** Where a need opens in a tab of its own, as a file does. Undefined if it is to be `read`. */
  linkOf(need: PackedNeed): string | undefined;
  read(need: PackedNeed): Promise<DataTable>;
}

/** A page's need is named by its address, which has no space, and then any depth. */
export function pageUrlOf(need: string): string {
  return need.replace(/ .*/, '');
}
