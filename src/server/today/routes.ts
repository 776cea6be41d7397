import * as z from 'zod';
import type { QueryInput } from '../../model/query.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { parseParams, positiveParam } from '../api/operation.js';
import { json, pageRoutes, type Routes } from '../server.js';
import { agendaOf } from './agenda.js';
import { tableOf } from './tables.js';

const agendaParams = z.object({ forMs: positiveParam });
// The agent checks the query.
const needSchema = z.object({
  kind: z.string(),
  need: z.string(),
  activity: z.string(),
  query: z.custom<QueryInput>().optional(),
});

/** A node's first page. It packs and opens files through the HTTP API. */
export function todayRoutes(node: LiveNode): Routes {
  const { agent, network } = node;
  return {
    ...pageRoutes('today', 'Daypack: today'),
    'GET /today/agenda': async ({ params }) =>
      json(await agendaOf(agent, network.neighbours().length, parseParams(params, agendaParams).forMs)),
    'POST /today/table': async (call) => json(await tableOf(node, await call.json(needSchema))),
  };
}
