import { StoreError } from '../model/errors.js';
import { type Cancel, SECOND_MS } from '../util/clock.js';

/** A tab that has not let go by then is taken to be frozen. */
const HANDOVER_MS = 3 * SECOND_MS;
/** A page that was just reloaded or closed takes a moment to let go. */
const RELOAD_MS = SECOND_MS / 2;

export interface TabLockOptions {
  readonly takeOver: boolean;
  /** Another tab wants the database. Stop, and then release the lock. */
  readonly onAsked: () => void;
}

/** Makes this the only agent on a database, among all tabs and workers of the origin. Returns the release. */
export async function lockDatabase(name: string, { takeOver, onAsked }: TabLockOptions): Promise<Cancel> {
  const lockName = `daypack:${name}`;
  const channel = new BroadcastChannel(lockName);
  if (takeOver) channel.postMessage('release');
  let release: Cancel = () => {};
  const acquire = (options: LockOptions): Promise<void> =>
    new Promise((resolve, reject) => {
      let isHeld = false;
      navigator.locks
        .request(lockName, options, () => {
          isHeld = true;
          resolve();
          return new Promise<void>((end) => {
            release = end;
          });
        })
        .catch((error: unknown) => (isHeld ? onAsked() : reject(error)));
    });
  try {
    // A page on plain http has no locks. There the last agent to open the database has it, and others stop.
    if ('locks' in navigator)
      await acquire({ signal: AbortSignal.timeout(takeOver ? HANDOVER_MS : RELOAD_MS) });
    else channel.postMessage('release');
  } catch {
    if (!takeOver) {
      channel.close();
      throw new StoreError(
        `the database "${name}" is in use in another tab; close that one, or set takeOver`,
      );
    }
    await acquire({ steal: true });
  }
  channel.onmessage = onAsked;
  return () => {
    channel.close();
    release();
  };
}
