import * as z from 'zod';
import { MISS_STATES } from '../../agent/pack-report.js';
import type { LiveNode } from '../../runtime/live-node.js';
import type { Routes } from '../call.js';
import { flagParam, operation } from '../operation.js';
import { json } from '../reply.js';

const missesSchema = z.object({
  misses: z.array(
    z.object({
      query: z.string().describe("The query's key."),
      path: z.string().optional().describe('If it is for a file or a folder.'),
      url: z.string().optional().describe('If it is for a web page.'),
      askedAt: z.number().describe('When it was last asked, in milliseconds since the Unix epoch.'),
      count: z.number().int(),
      private: z.boolean(),
      state: z.enum(MISS_STATES),
    }),
  ),
});

/** The queries that got no answer, and will be fetched at the next contact. */
export function missesRoutes({ agent }: Pick<LiveNode, 'agent'>): Routes {
  return {
    'GET /v1/misses': operation({
      id: 'misses',
      summary: 'List what was asked for in vain, and will be fetched at the next contact',
      params: { private: flagParam.describe('Include the queries of private activities.') },
      replies: { 200: { description: 'Latest first.', json: missesSchema } },
      handle: ({ params }) =>
        json({ misses: agent.misses().filter((miss) => params.private || !miss.private) }),
    }),

    'DELETE /v1/misses': operation({
      id: 'clearMisses',
      summary: 'Clear that list, so that none of it is fetched',
      replies: {
        200: { description: 'How many there were.', json: z.object({ cleared: z.number().int() }) },
      },
      handle: () => json({ cleared: agent.clearMisses() }),
    }),
  };
}
