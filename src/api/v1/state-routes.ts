import * as z from 'zod';
import { LimitError } from '../../model/errors.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { MAX_BELIEFS } from '../../runtime/settings.js';
import type { Routes } from '../call.js';
import { flagParam, operation, positiveParam } from '../operation.js';
import { json, reply } from '../reply.js';
import { historyCsv } from './documents.js';
import { metricsText } from './metrics.js';
import { queryInput, queryParams } from './query-params.js';
import {
  DONE,
  explanationsSchema,
  locationSchema,
  namedBeliefsSchema,
  planSchema,
  statusSchema,
} from './reply-schemas.js';

/** The routes that set the agent's context and report on its state. */
export function stateRoutes({ agent, network, status }: LiveNode): Routes {
  return {
    'PUT /v1/location': operation({
      id: 'setLocation',
      summary: 'Set the location',
      body: locationSchema,
      replies: { 204: DONE },
      handle: ({ body }) => agent.setLocation(body),
    }),

    'PATCH /v1/beliefs': operation({
      id: 'setBeliefs',
      summary: 'Add or replace beliefs',
      body: namedBeliefsSchema,
      replies: { 204: DONE },
      async handle({ body }) {
        if (Object.keys({ ...(await agent.status()).beliefs, ...body }).length > MAX_BELIEFS) {
          throw new LimitError(`that would be over the limit of ${MAX_BELIEFS} beliefs`);
        }
        agent.setBeliefs(body);
      },
    }),

    'GET /v1/status': operation({
      id: 'status',
      summary: 'Report on the node',
      replies: { 200: { description: 'Its state.', json: statusSchema } },
      handle: async () => json(await status()),
    }),

    'GET /v1/topics': operation({
      id: 'topics',
      summary: 'List what this node and the providers in reach announce',
      replies: {
        200: {
          description:
            'Namespaces of subjects, predicates, `urn:daypack:category:NAME` for places, and `*` for anything.',
          json: z.object({ topics: z.array(z.string()) }),
        },
      },
      handle: () => json({ topics: network.topicsInReach().sort() }),
    }),

    'GET /v1/plan': operation({
      id: 'plan',
      summary: 'List the planned prefetches and standing queries',
      replies: { 200: { description: 'The plan.', json: planSchema } },
      handle: async () => json(await agent.plan()),
    }),

    'GET /v1/explain': operation({
      id: 'explain',
      summary: 'Say why a file or entries were fetched, kept or evicted',
      params: {
        ...queryParams,
        path: z.string().optional().describe("A file, a folder or a page's address, in place of a query."),
        limit: positiveParam.meta({ description: 'The most entries.', type: 'integer', default: 50 }),
      },
      replies: {
        200: {
          description: 'With no query, the weightiest entries and the latest to leave.',
          json: explanationsSchema,
        },
      },
      async handle({ params: { limit, path, ...params } }) {
        if (path !== undefined) return json({ entries: [], file: await agent.explainFile(path) });
        const query = Object.keys(params).length > 0 ? queryInput(params) : undefined;
        return json({ entries: await agent.explain(query, limit) });
      },
    }),

    'GET /v1/history': operation({
      id: 'history',
      summary: 'Export the query history',
      params: { private: flagParam.describe('Include the queries of private activities.') },
      replies: {
        200: {
          description: 'Columns: time, subject, predicate, object, place, activity, lat, lon.',
          types: ['text/csv'],
        },
      },
      handle: ({ params }) =>
        reply('text/csv', historyCsv(agent.history().filter((record) => params.private || !record.private))),
    }),

    'GET /metrics': operation({
      id: 'metrics',
      summary: 'Report metrics',
      replies: { 200: { description: 'The Prometheus text format.', types: ['text/plain'] } },
      handle: async () => reply('text/plain; version=0.0.4', metricsText(await status())),
    }),
  };
}
