import { readFile } from 'node:fs/promises';
import { LimitError } from '../../model/errors.js';
import { pointSchema } from '../../model/place.js';
import { packagePath } from '../../node/paths.js';
import { beliefsSchema, MAX_BELIEFS } from '../../node/settings.js';
import type { LiveNode } from '../../node/start-node.js';
import { json, type Routes } from '../server.js';
import { historyCsv } from './documents.js';
import { metricsText } from './metrics.js';
import { checkParams, flagParam, numberParam, QUERY_PARAMS, queryInput } from './query-params.js';
import { queryRoutes } from './query-routes.js';

/** The HTTP API, as `docs/openapi.json` describes it. */
export function apiRoutes({ agent, status }: Pick<LiveNode, 'agent' | 'status'>): Routes {
  return {
    ...queryRoutes(agent),
    'PUT /v1/location': async (call) => agent.setLocation(await call.json(pointSchema)),
    async 'PATCH /v1/beliefs'(call) {
      const beliefs = await call.json(beliefsSchema);
      if (Object.keys({ ...(await agent.status()).beliefs, ...beliefs }).length > MAX_BELIEFS) {
        throw new LimitError(`that would be over the limit of ${MAX_BELIEFS} beliefs`);
      }
      agent.setBeliefs(beliefs);
    },
    'GET /v1/status': async () => json(await status()),
    'GET /v1/plan': async () => json(await agent.plan()),
    async 'GET /v1/explain'({ params }) {
      checkParams(params, [...QUERY_PARAMS, 'limit']);
      const query = QUERY_PARAMS.some((name) => params.has(name)) ? queryInput(params) : undefined;
      return json({ entries: await agent.explain(query, numberParam(params, 'limit')) });
    },
    'GET /v1/history'({ params }) {
      checkParams(params, ['private']);
      const all = flagParam(params, 'private');
      return {
        type: 'text/csv',
        body: historyCsv(agent.history().filter((record) => all || !record.private)),
      };
    },
    'GET /metrics': async () => ({ type: 'text/plain; version=0.0.4', body: metricsText(await status()) }),
    'GET /openapi.json': async () => ({
      type: 'application/json',
      body: await readFile(packagePath('docs/openapi.json')),
    }),
  };
}
