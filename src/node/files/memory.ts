import { getHeapStatistics } from 'node:v8';
import type { CheckMemory } from '../../formats/quad-pool.js';
import { formatBytes } from '../../formats/units.js';
import { LimitError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';

/** V8 counts this much for new objects in its limit, and nothing that lasts can stay there. */
const YOUNG_BYTES = 48 * MiB;
/** The rest is for the node's other work, and V8 gives up on a heap that is nearly full. */
const USABLE_SHARE = 0.85;

/** A check for a file that is read into memory. A full heap cannot be caught: it ends the process. */
export function memoryCheckFor(file: string): CheckMemory {
  return (moreBytes) => {
    const { used_heap_size: usedBytes, heap_size_limit: limitBytes } = getHeapStatistics();
    const heapBytes = limitBytes - YOUNG_BYTES;
    if (usedBytes + moreBytes <= heapBytes * USABLE_SHARE) return;
    const more = `NODE_OPTIONS=--max-old-space-size=${Math.max(2048, Math.ceil((2 * heapBytes) / MiB))}`;
    throw new LimitError(
      `its data does not fit in the ${formatBytes(heapBytes)} of memory that Node may use; cut it down, or set ${more}`,
      { file },
    );
  };
}
