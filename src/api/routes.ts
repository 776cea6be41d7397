import type { LiveNode } from '../runtime/live-node.js';
import { activityRoutes } from './activity/routes.js';
import type { Routes } from './call.js';
import { deviceRoutes } from './devices/routes.js';
import { placeRoutes } from './files/routes.js';
import { agentViewRoutes } from './live/agent-view.js';
import { todayRoutes } from './today/routes.js';
import { catalogueRoutes } from './v1/catalogue-routes.js';
import { editRoutes } from './v1/edit-routes.js';
import { fileRoutes } from './v1/file-routes.js';
import { keepRoutes } from './v1/keep-routes.js';
import { missesRoutes } from './v1/misses-routes.js';
import { packRoutes } from './v1/pack-routes.js';
import { pairRoutes } from './v1/pair-routes.js';
import { queryRoutes } from './v1/query-routes.js';
import { settingsRoutes } from './v1/settings-routes.js';
import { stateRoutes } from './v1/state-routes.js';

/** The routes that a node and a phone both have. Those under `/ui/` are for the page alone, and may change. */
export function commonRoutes(node: LiveNode): Routes {
  return {
    ...queryRoutes(node.agent),
    ...stateRoutes(node),
    ...settingsRoutes(node),
    ...catalogueRoutes(node),
    ...fileRoutes(node),
    ...editRoutes(node),
    ...keepRoutes(node),
    ...missesRoutes(node),
    ...packRoutes(node),
    ...pairRoutes(node.network.pairing),
    ...deviceRoutes(node),
    ...todayRoutes(node),
    ...placeRoutes(node),
    ...activityRoutes(node),
    ...agentViewRoutes(node),
  };
}
