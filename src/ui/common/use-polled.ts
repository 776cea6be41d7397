import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../model/errors.js';
import { request } from './request.js';

const POLL_MS = 2000;
/** An answer that is slow to make is asked for less often, so that an open page takes little of the node's time. */
const REST_RATIO = 10;

export interface Polled<T> {
  /** The latest answer. It stays while there is a problem. */
  readonly value?: T;
  readonly problem?: string;
  readonly refresh: () => void;
}

/** Asks a route again and again while the page is visible, and at once when it becomes so. */
export function usePolled<T>(path: string): Polled<T> {
  const [state, setState] = useState<{ value?: T; problem?: string }>({});
  const [round, setRound] = useState(0);
  const refresh = (): void => setRound((count) => count + 1);
  useEffect(() => {
    let isCurrent = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const askedAt = performance.now();
    void request<T>('GET', path)
      .then(
        (value) => isCurrent && setState({ value }),
        (error: unknown) => isCurrent && setState(({ value }) => ({ value, problem: messageOf(error) })),
      )
      .then(() => {
        const waitMs = Math.min(5 * POLL_MS, Math.max(POLL_MS, REST_RATIO * (performance.now() - askedAt)));
        if (isCurrent && !document.hidden) timer = setTimeout(refresh, waitMs);
      });
    document.addEventListener('visibilitychange', refresh);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', refresh);
    };
  }, [path, round]);
  return { ...state, refresh };
}
