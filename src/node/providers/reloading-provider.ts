import type { Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Prefixes } from '../../model/terms.js';
import type { Cancel } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { type Reloading, watchFiles } from './watch-file.js';

/** A provider that is made anew whenever its file changes. */
export async function reloadingProvider(
  file: string,
  { load, onProblem }: Omit<Reloading<Provider>, 'onReload'>,
): Promise<Provider> {
  const events = new Emitter<{ change: undefined }>();
  const changed = (): void => events.emit('change', undefined);
  let current: Provider;
  const adopt = (next: Provider): void => {
    current = next;
    next.onChange?.(changed);
  };
  const watched = await watchFiles([file], {
    load,
    onProblem,
    onReload(next) {
      void current.close?.();
      adopt(next);
      changed();
    },
  });
  adopt(watched.latest());
  return {
    get audience() {
      return current.audience;
    },
    get remote() {
      return current.remote;
    },
    extent: () => current.extent?.(),
    topics: () => current.topics(),
    async answer(query: Query, signal?: AbortSignal) {
      for (;;) {
        const asked = current;
        const reply = await asked.answer(query, signal);
        // One that was closed meanwhile says "nothing", which would void the copies of subscribers.
        if (asked === current) return reply;
      }
    },
    prefixes: (): Prefixes => current.prefixes?.() ?? {},
    onChange: (listener: () => void): Cancel => events.on('change', listener),
    async close() {
      await watched.close();
      await current.close?.();
    },
  };
}
