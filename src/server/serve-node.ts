import type { Routes } from '../api/call.js';
import type { LiveNode } from '../runtime/live-node.js';
import { apiRoutes } from './routes.js';
import { type Server, type ServerOptions, startServer } from './server.js';
import { sitesOf } from './sites/routes.js';

/** Serves a node's routes, its page and its packed sites, with any further `routes`, until the node stops. */
export async function serveNode(
  node: LiveNode,
  options: Omit<ServerOptions, 'routes' | 'intercept'> & { readonly routes?: Routes },
): Promise<Server> {
  const sites = sitesOf(node, options.token);
  const routes = apiRoutes(node, { ...sites.routes, ...options.routes });
  const server = await startServer({ ...options, routes, intercept: sites.intercept });
  node.defer(server.close);
  return server;
}
