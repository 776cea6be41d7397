import { routerOf } from '../../api/router.js';
import { commonRoutes } from '../../api/routes.js';
import { startBrowserNode } from '../../browser/start-node.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { setPlatform } from '../common/platform.js';
import { OwnProfile } from './own-profile.js';
import { answerWorker } from './relay.js';
import { fileUrl, respond } from './responses.js';
import { phoneRoutes } from './routes.js';
import { Sensors } from './sensors.js';
import { share } from './share.js';
import { pageUrl } from './sites.js';
import { cacheBytesFor, quotaWarning, SavedSettings, storageState, wasCleared } from './storage.js';
import { followWaking, keepPacking } from './waking.js';

const DATABASE = 'daypack';

export interface PhoneEvents {
  /** Another tab runs the agent now. */
  readonly onTakenOver: () => void;
  /** The browser has wiped the store, so the agent has stopped. */
  readonly onCleared: () => void;
  readonly onProblem: (message: string) => void;
}

/** Starts the agent in this tab, and makes it the platform that the screens call. */
export async function startPhone({ onProblem, ...losses }: PhoneEvents): Promise<{ wasCleared: boolean }> {
  const cacheBytes = cacheBytesFor(await storageState());
  const node = await startBrowserNode({
    data: DATABASE,
    cacheBytes,
    follow: true,
    takeOver: true,
    ...losses,
  });
  // They are read only now, when the tab that ran the agent before can no longer change them.
  const settings = await SavedSettings.load();
  const profile = new OwnProfile(settings, node.following);
  await profile.start(onProblem);
  const sensors = new Sensors(node.agent, settings, onProblem);
  const router = routerOf({ ...commonRoutes(node), ...phoneRoutes(node, { profile, sensors, settings }) });
  const fetch = (path: string, init: RequestInit): Promise<Response> =>
    router(new Request(new URL(path, location.origin), init));
  node.defer(() => sensors.stop());
  node.defer(followWaking(node));
  node.defer(answerWorker((request, signal) => respond(request, { fetch, pages: node.agent.pages }, signal)));
  followStorage(node);
  setPlatform({
    kind: 'phone',
    fetch,
    fileUrl,
    pageUrl,
    share,
    keepPacking: (pack) => keepPacking(node, pack),
  });
  return { wasCleared: wasCleared(node.network.id) };
}

function followStorage({ agent, network }: LiveNode): void {
  const check = async (): Promise<void> => agent.setWarning('storage', quotaWarning(await storageState()));
  void check();
  agent.beforePack(check);
  // Firefox asks its user, who may never answer, so nothing waits for this.
  network.deviceList.onChange((peerId) => network.deviceList.get(peerId) && navigator.storage.persist());
}
