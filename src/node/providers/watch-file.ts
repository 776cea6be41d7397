import { once } from 'node:events';
import { watch } from 'chokidar';
import { InputError, messageOf } from '../../model/errors.js';

// An editor may empty a file before it fills it again.
const SETTLE = { stabilityThreshold: 200, pollInterval: 50 };

export interface Reloading<T> {
  readonly load: () => Promise<T>;
  /** Takes each good version after the first. */
  readonly onReload: (value: T) => void;
  readonly onProblem: (problem: Error) => void;
}

export interface FileWatch<T> {
  /** The last good version. */
  latest(): T;
  close(): Promise<void>;
}

/** Loads now, and again whenever one of the files changes. A broken edit is reported and changes nothing. */
export async function watchFiles<T>(
  files: readonly string[],
  { load, onReload, onProblem }: Reloading<T>,
): Promise<FileWatch<T>> {
  let latest: T;
  const update = async (): Promise<void> => {
    latest = await load();
  };
  const watcher = watch([...files], { ignoreInitial: true, depth: 0, awaitWriteFinish: SETTLE });
  watcher.on('error', (error) => {
    onProblem(new InputError(`changes will go unseen: ${messageOf(error)}`, { file: files.join(', ') }));
  });
  // Watching starts first, so that an edit during the first load is not missed.
  const loading = files.length > 0 ? once(watcher, 'ready').then(update, update) : update();
  let queue: Promise<unknown> = loading.catch(() => {});
  let queued = false;
  const reload = async (): Promise<void> => {
    queued = false;
    try {
      await update();
      if (!watcher.closed) onReload(latest);
    } catch (error) {
      if (!watcher.closed)
        onProblem(new InputError(`${messageOf(error)} (the last good version stays in use)`));
    }
  };
  watcher.on('all', () => {
    if (!queued) queue = queue.then(reload);
    queued = true;
  });
  try {
    await loading;
    return { latest: () => latest, close: () => watcher.close() };
  } catch (error) {
    await watcher.close();
    throw error;
  }
}
