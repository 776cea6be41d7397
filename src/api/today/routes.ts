import * as z from 'zod';
import type { QueryInput } from '../../model/query.js';
import type { LiveNode } from '../../runtime/live-node.js';
import type { Routes } from '../call.js';
import { parseParams, positiveParam } from '../operation.js';
import { json } from '../reply.js';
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

/** The routes behind the Today screen. */
export function todayRoutes(node: LiveNode): Routes {
  const { agent, following } = node;
  return {
    'GET /ui/agenda': async ({ params }) =>
      json(await agendaOf(agent, parseParams(params, agendaParams).forMs, following.with(undefined))),
    'POST /ui/table': async (call) => json(await tableOf(node, await call.json(needSchema))),
  };
}
