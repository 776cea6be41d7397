import { agendaOf } from '../../server/today/agenda.js';
import { tableOf } from '../../server/today/tables.js';
import type { TodaySource } from '../today/source.js';
import type { AppNode } from './app-node.js';
import { whileAwake } from './sensors.js';

/** The agent in this tab. */
export function localSource(app: AppNode): TodaySource {
  const { agent, network } = app.node;
  return {
    agenda: (forMs) => agendaOf(agent, network.neighbours().length, forMs),

    pack: (forMs, onProgress, signal) =>
      whileAwake(async () => {
        void navigator.storage.persist();
        for (;;) {
          const back = nextReturn();
          await app.reconnect();
          const report = await agent.pack({ forMs, onProgress, signal });
          // A locked screen breaks the link. What had come is kept, so packing again goes on from there.
          if (report.ready || !(back.hasCome() || document.hidden)) return report;
          await back.promise;
        }
      }),

    // Nothing opens in another tab, for which a phone would freeze this one.
    linkOf: () => undefined,

    read: (need) => tableOf(app.node, need),
  };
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
