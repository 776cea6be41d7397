import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../model/errors.js';

const POLL_MS = 400;
/** An editor may empty a file before it fills it again, so a change is loaded once it has stood this long. */
const SETTLE_MS = 200;

export interface Reloading<T> {
  readonly load: () => Promise<T>;
  /** Takes each good version after the first. */
  readonly onReload: (value: T) => void;
  readonly onProblem: (problem: Error) => void;
}

export interface FileWatch<T> {
  /** The last good version. */
  latest(): T;
  /** Loads without waiting for the next poll. A failure goes to `onProblem`. */
  reload(when: 'always' | 'if-changed'): Promise<void>;
  close(): Promise<void>;
}

/** Differs whenever one of the paths leads to other content than before. */
async function fingerprintOf(files: readonly string[]): Promise<string> {
  const parts = files.map((file) =>
    stat(file).then(
      ({ dev, ino, size, mtimeMs, ctimeMs }) => [dev, ino, size, mtimeMs, ctimeMs],
      (error: NodeJS.ErrnoException) => error.code,
    ),
  );
  return JSON.stringify(await Promise.all(parts));
}

/**
 * Loads now, and again whenever one of the files changes. A broken edit is reported and changes nothing.
 *
 * It polls the paths. The system's change events follow an inode, and so go quiet for good when the file, a folder
 * above it or a link on the way is replaced; nor do they come from network drives.
 */
export async function watchFiles<T>(
  files: readonly string[] | (() => readonly string[]),
  { load, onReload, onProblem }: Reloading<T>,
): Promise<FileWatch<T>> {
  const fingerprint = (): Promise<string> => fingerprintOf(typeof files === 'function' ? files() : files);
  // Taken first, so that an edit during a load is not missed.
  let loaded = await fingerprint();
  let latest = await load();
  const closing = new AbortController();
  const { signal } = closing;

  const loadAgain = async (when: 'always' | 'if-changed'): Promise<void> => {
    const seen = await fingerprint();
    if (seen === loaded && when === 'if-changed') return;
    loaded = seen;
    try {
      const next = await load();
      // A file that changed while it was read may have been read empty or in part.
      if ((await fingerprint()) !== loaded) return;
      latest = next;
      if (!signal.aborted) onReload(latest);
    } catch (error) {
      if (!signal.aborted)
        onProblem(new InputError(`${messageOf(error)} (the last good version stays in use)`));
    }
  };
  // One at a time, so that an older version cannot end last.
  let loading = Promise.resolve();
  const reload: FileWatch<T>['reload'] = (when) => {
    loading = loading.then(() => loadAgain(when));
    return loading;
  };
  const follow = async (): Promise<void> => {
    for (let seen = loaded; ; ) {
      await sleep(seen === loaded ? POLL_MS : SETTLE_MS, undefined, { signal, ref: false });
      const before = seen;
      seen = await fingerprint();
      if (seen !== loaded && seen === before) await reload('if-changed');
    }
  };
  follow().catch((error: Error) => signal.aborted || onProblem(error));
  return { latest: () => latest, reload, close: async () => closing.abort() };
}
