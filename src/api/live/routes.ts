import { messageOf } from '../../model/errors.js';
import type { Routes } from '../call.js';
import { eventStream, type SendEvent } from '../events.js';
import type { Observer } from './observer.js';
import type { Snapshot } from './snapshot.js';

const REFRESH_MS = 400;

/** The stream that feeds the live view. `viewers` hears +1 as a page opens it and −1 as that closes. */
export function liveRoutes(observer: Observer, viewers?: (change: 1 | -1) => void): Routes {
  async function feed(send: SendEvent, agent: string | null, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const detail = await observer.detail(agent);
      send('snapshot', { ...observer.overview(), detail } satisfies Snapshot);
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    }
  }
  return {
    'GET /live/events': (call) =>
      eventStream(call, (send) => {
        const closed = new AbortController();
        viewers?.(1);
        feed(send, call.params.get('agent'), closed.signal).catch((error: unknown) =>
          send('problem', messageOf(error)),
        );
        return () => {
          closed.abort();
          viewers?.(-1);
        };
      }),
  };
}
