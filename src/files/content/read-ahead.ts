import type { BlockRef } from './storage.js';

export interface Window {
  readonly bytes: number;
  readonly blocks: number;
}

/** Runs a task for each block and gives the results in order, with a window of tasks started ahead of the taker. */
export async function* readAhead<Item extends BlockRef, Result>(
  blocks: Iterable<Item>,
  window: Window,
  task: (block: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const started: { readonly sizeBytes: number; readonly result: Promise<Result> }[] = [];
  let startedBytes = 0;
  for (const block of blocks) {
    const result = task(block);
    // A failure is thrown when its turn comes, and is of no interest if the taker has stopped by then.
    result.catch(() => {});
    started.push({ sizeBytes: block.sizeBytes, result });
    startedBytes += block.sizeBytes;
    if (startedBytes < window.bytes && started.length < window.blocks) continue;
    // Tasks start a quarter of a window at a time, so that their requests travel together.
    while (startedBytes > 0.75 * window.bytes || started.length > 0.75 * window.blocks) {
      const oldest = started.shift() as (typeof started)[number];
      startedBytes -= oldest.sizeBytes;
      yield await oldest.result;
    }
  }
  for (let oldest = started.shift(); oldest; oldest = started.shift()) yield await oldest.result;
}
