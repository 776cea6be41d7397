import type { LiveNode } from '../../runtime/live-node.js';
import { appRoutes } from '../app.js';
import { json, type Routes } from '../server.js';
import { todayRoutes } from '../today/routes.js';
import { fileRoutes } from './file-routes.js';
import { missesRoutes } from './misses-routes.js';
import { openApiDocument } from './openapi.js';
import { operation } from './operation.js';
import { packRoutes } from './pack-routes.js';
import { pairRoutes } from './pair-routes.js';
import { queryRoutes } from './query-routes.js';
import { sparqlRoutes } from './sparql-routes.js';
import { stateRoutes } from './state-routes.js';

/** The HTTP API, with the node's first page and the app. Each feature declares its routes in a file of its own. */
export function apiRoutes(node: LiveNode, more: Routes = {}): Routes {
  const routes: Routes = {
    ...queryRoutes(node.agent),
    ...stateRoutes(node),
    ...sparqlRoutes(node),
    ...fileRoutes(node),
    ...missesRoutes(node),
    ...packRoutes(node),
    ...pairRoutes(node.network.pairing),
    ...more,
    'GET /openapi.json': operation({
      id: 'openApi',
      summary: 'Describe the API',
      replies: { 200: { description: 'This document.', types: ['application/json'] } },
      handle: () => json(openApiDocument(routes)),
    }),
  };
  return { ...routes, ...todayRoutes(node), ...appRoutes() };
}
