import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/errors.js';
import { pageRoutes, type Routes, type SendEvent } from '../server.js';
import type { Observer } from './observer.js';
import type { Snapshot } from './snapshot.js';

const REFRESH_MS = 400;

/** The page at `path`, and the stream that feeds it. `viewers` hears +1 as a page opens and −1 as it closes. */
export function liveRoutes(observer: Observer, path: string, viewers?: (change: 1 | -1) => void): Routes {
  async function feed(send: SendEvent, agent: string | null, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const detail = await observer.detail(agent);
      signal.throwIfAborted();
      send('snapshot', { ...observer.overview(), detail } satisfies Snapshot);
      await sleep(REFRESH_MS, undefined, { signal });
    }
  }
  return {
    ...pageRoutes('live', 'Daypack live view', path),
    'GET /live/events': ({ params }) => ({
      open: (send) => {
        const closed = new AbortController();
        viewers?.(1);
        feed(send, params.get('agent'), closed.signal).catch((error: unknown) => {
          if (!closed.signal.aborted) send('problem', messageOf(error));
        });
        return () => {
          closed.abort();
          viewers?.(-1);
        };
      },
    }),
  };
}
