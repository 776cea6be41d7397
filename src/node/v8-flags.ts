// V8's flags hold for the whole process, so only a program calls these, and never the library.
import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { MiB } from '../model/limits.js';

/** V8 counts the buffers of a transfer as growth, and lets 32 MiB of them gather between two scavenges. */
const HEADROOM_BYTES = 64 * MiB;
/** A heap of this size is collected once its objects, and not only its buffers, have grown by this share. */
const LARGE_HEAP_BYTES = 96 * MiB;
const OBJECT_GROWTH_PERCENT = 5;
const MIN_GROWTH_PERCENT = 10;
/** V8 would take twice this for its young objects, or more, and a node gains nothing by that. */
const YOUNG_BYTES = 16 * MiB;

/**
 * Sets how far the heap may grow between two full collections, which V8 takes as a share of the heap. Its own share is
 * too little for a small heap, which it collects for every 10 MiB received, and can quadruple a large one. Call it before
 * the node's modules are loaded, since the space for young objects does not shrink while the node is busy.
 */
export function tuneHeapForTransfers(): void {
  // Dead buffers count until they are freed, and on a busy machine the thread that frees them falls behind.
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  let liveBytes = 0;
  const tune = (wasCollected: boolean): void => {
    const spaces = getHeapSpaceStatistics();
    const oldSpaces = spaces.filter(({ space_name }) => !space_name.startsWith('new_'));
    const oldBytes = oldSpaces.reduce((sum, space) => sum + space.space_used_size, 0);
    const youngBytes = spaces.find(({ space_name }) => space_name === 'new_space')?.space_size ?? 0;
    if (wasCollected) liveBytes = oldBytes;
    const percent = Math.max(MIN_GROWTH_PERCENT, Math.round((100 * HEADROOM_BYTES) / oldBytes));
    const isLarge = oldBytes > LARGE_HEAP_BYTES;
    const isDue = isLarge && oldBytes > liveBytes * (1 + OBJECT_GROWTH_PERCENT / 100);
    setFlagsFromString(`--heap-growing-percent=${percent}`);
    // Each collection then also packs a few half-empty pages together, so that they go back to the system.
    setFlagsFromString(isLarge ? '--optimize-for-size' : '--no-optimize-for-size');
    // A collection starts once this share of the headroom is used. At 0, V8 decides.
    const trigger = isDue ? Math.ceil((100 * OBJECT_GROWTH_PERCENT) / percent) : 0;
    setFlagsFromString(`--incremental-marking-hard-trigger=${trigger}`);
    // Those collections shrink the space for young objects too, and beside a large heap it regains only half its size.
    const mayDouble = 2 * youngBytes <= (isLarge ? YOUNG_BYTES / 2 : YOUNG_BYTES);
    setFlagsFromString(`--semi-space-growth-factor=${mayDouble ? 2 : 1}`);
  };
  tune(true);
  new PerformanceObserver((list) => tune(list.getEntries().some(isFullCollection))).observe({ type: 'gc' });
}

function isFullCollection({ detail }: { readonly detail?: unknown; readonly name: string }): boolean {
  return (detail as NodeGCPerformanceDetail).kind === constants.NODE_PERFORMANCE_GC_MAJOR;
}

export function tuneForReplays(): void {
  // Left alone, V8 lets a long replay's heap grow to four times what is in use. This collects once it has doubled.
  setFlagsFromString('--heap-growing-percent=100');
  // Each worker compiles the agent anew, while the others want the cores. Less inlining saves a tenth of a short run.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
}
