// A phone freezes a tab whose screen is locked, and cuts its links without telling it.
import type { LiveNode } from '../../runtime/live-node.js';
import type { Cancel } from '../../util/clock.js';

/** A tab that was hidden for this long may have been frozen. */
const FROZEN_AFTER_MS = 30_000;

type Node = Pick<LiveNode, 'network' | 'following'>;

/** Reconnects and checks the plan whenever the tab is shown again or the network comes back. */
export function followWaking(node: Node): Cancel {
  const stop = new AbortController();
  let hiddenAt = Infinity;
  const visibilityChanged = (): void => {
    if (document.hidden) hiddenAt = Date.now();
    else {
      void reconnect(node, { afresh: Date.now() - hiddenAt > FROZEN_AFTER_MS });
      void node.following.checkAll();
    }
  };
  document.addEventListener('visibilitychange', visibilityChanged, { signal: stop.signal });
  addEventListener('online', () => reconnect(node, { afresh: true }), { signal: stop.signal });
  return () => stop.abort();
}

/** Keeps the screen on during a pack. If it is locked all the same, the pack goes on once it is unlocked. */
export function keepPacking<Report extends { readonly ready: boolean }>(
  node: Node,
  pack: () => Promise<Report>,
): Promise<Report> {
  return whileAwake(async () => {
    void navigator.storage.persist();
    for (;;) {
      const back = nextReturn();
      await reconnect(node);
      const report = await pack();
      if (report.ready || !(back.hasCome() || document.hidden)) return report;
      await back.promise;
    }
  });
}

/** Dials the paired devices now, unless one is in reach. With `afresh`, present links are not believed. */
async function reconnect({ network }: Node, { afresh = false } = {}): Promise<void> {
  if (network.deviceList.list().length === 0 || (network.neighbours().length > 0 && !afresh)) return;
  await network.setReachable(false);
  await network.setReachable(true);
}

/** The next time that the page becomes visible. */
function nextReturn(): { readonly promise: Promise<void>; hasCome(): boolean } {
  let hasCome = false;
  const promise = new Promise<void>((resolve) => {
    document.addEventListener('visibilitychange', function heard() {
      if (document.hidden) return;
      document.removeEventListener('visibilitychange', heard);
      hasCome = true;
      resolve();
    });
  });
  return { promise, hasCome: () => hasCome };
}

/** Keeps the screen on while the task runs, where the browser allows that. */
async function whileAwake<T>(task: () => Promise<T>): Promise<T> {
  const request = () => navigator.wakeLock?.request('screen').catch(() => undefined);
  let lock = request();
  // The browser drops the lock whenever the tab is hidden.
  const again = (): void => {
    if (!document.hidden) lock = request();
  };
  document.addEventListener('visibilitychange', again);
  try {
    return await task();
  } finally {
    document.removeEventListener('visibilitychange', again);
    void lock?.then((held) => held?.release());
  }
}
