import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import type { Routes } from '../call.js';
import { fileList } from '../long-list.js';
import { operation, positiveParam } from '../operation.js';
import { JSON_LINES_TYPE, json } from '../reply.js';
import { browsedSchema, foundSchema, listingSchema } from './file-schemas.js';

const pathParam = z.string().optional().describe('A folder or a file. All of them if left out.');

/** The routes that say which files there are, held or not. */
export function catalogueRoutes({ agent }: { readonly agent: Pick<Agent, 'files' | 'find'> }): Routes {
  return {
    'GET /v1/files': operation({
      id: 'listFiles',
      summary: 'List every file that is known, held or not',
      description: 'As lines of JSON, each line is such a document with the next files.',
      params: { path: pathParam },
      replies: {
        200: { description: 'In order of their paths.', json: listingSchema, types: [JSON_LINES_TYPE] },
      },
      handle: async ({ params, call }) =>
        fileList(call, await agent.files.list(params.path, { signal: call.signal })),
    }),

    'GET /v1/browse': operation({
      id: 'browse',
      summary: 'List one level of a folder, with totals for its subfolders',
      params: { path: pathParam },
      replies: { 200: { description: 'What lies in it.', json: browsedSchema, types: [JSON_LINES_TYPE] } },
      handle: async ({ params, call }) => fileList(call, await agent.files.browse(params.path)),
    }),

    'GET /v1/find': operation({
      id: 'find',
      summary: 'Find files by the words in their paths, offline too',
      params: {
        words: z.string(),
        limit: positiveParam.meta({ description: 'The most files.', type: 'integer' }),
      },
      replies: { 200: { description: 'The best match first.', json: foundSchema } },
      handle: async ({ params: { words, limit } }) => json({ files: await agent.find(words, { limit }) }),
    }),
  };
}
