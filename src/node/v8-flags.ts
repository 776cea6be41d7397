// V8's flags hold for the whole process, so only a program calls these, and never the library.
import { setFlagsFromString } from 'node:v8';

/**
 * V8 counts the buffers of a transfer against a limit that it keeps just above the heap's size, and so collects the
 * whole heap for every 10 MiB received: a third of the receiver's work. This lets the heap triple first, which is
 * within V8's own range.
 */
export function tuneHeapForTransfers(): void {
  setFlagsFromString('--heap-growing-percent=200');
}

export function tuneForReplays(): void {
  // Left alone, V8 lets a long replay's heap grow to four times what is in use. This collects once it has doubled.
  setFlagsFromString('--heap-growing-percent=100');
  // Each worker compiles the agent anew, while the others want the cores. Less inlining saves a tenth of a short run.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
}
