import type { Routes } from '../api/call.js';
import { openApiDocument } from '../api/openapi.js';
import { operation } from '../api/operation.js';
import { json, redirect } from '../api/reply.js';
import { commonRoutes } from '../api/routes.js';
import { sparqlRoutes } from '../api/v1/sparql-routes.js';
import type { LiveNode } from '../runtime/live-node.js';
import { appRoutes } from './page.js';

/** All that a node serves: the routes that it has in common with a phone, its own, and the page. */
export function apiRoutes(node: LiveNode, more: Routes = {}): Routes {
  const routes: Routes = {
    ...commonRoutes(node),
    ...sparqlRoutes(node),
    ...more,
    'GET /openapi.json': operation({
      id: 'openApi',
      summary: 'Describe the API',
      replies: { 200: { description: 'This document.', types: ['application/json'] } },
      handle: () => json(openApiDocument(routes)),
    }),
  };
  return { ...routes, ...appRoutes(), 'GET /live/': () => redirect('/#/activity/live') };
}
