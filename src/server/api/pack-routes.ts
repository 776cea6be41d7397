import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import { NEED_STATES } from '../../agent/pack/types.js';
import { parseDurationMs } from '../../formats/units.js';
import { json, type Routes } from '../server.js';
import { flagParam, operation } from './operation.js';
import { PROGRESS_TYPE, withProgress } from './progress.js';
import { timeSchema } from './reply-schemas.js';

const forParam = z
  .string()
  .transform(parseDurationMs)
  .optional()
  .describe("How far ahead, such as 24h or 3d. The agent's horizon if left out.");

const packSchema = z
  .object({
    ready: z.boolean().describe('Whether every need will open in its slot with no peer in reach.'),
    verdict: z.string().describe('One line for people.'),
    from: timeSchema,
    until: timeSchema,
    needs: z.array(
      z.object({
        activity: z.string(),
        start: timeSchema,
        end: timeSchema,
        kind: z.string().describe('Such as query, file or sparql.'),
        need: z.string(),
        query: z.record(z.string(), z.unknown()).optional().describe('For a query: its fields.'),
        state: z.enum(NEED_STATES),
        sizeBytes: z.int().nullable().describe('Null until it is known.'),
        reason: z.string().describe('The cause and the fix; for a ready need, a warning or nothing.'),
      }),
    ),
  })
  .meta({ id: 'Pack' });

/** The routes that pack the coming activities' needs, and say whether they are packed. */
export function packRoutes({ agent }: { readonly agent: Agent }): Routes {
  return {
    'GET /v1/pack': operation({
      id: 'checkPack',
      summary: 'Say whether the coming needs are packed, and fetch nothing',
      params: { for: forParam, quick: flagParam.describe('Do not read files back from the disk.') },
      replies: { 200: { description: 'The verdict.', json: packSchema } },
      handle: async ({ params, call: { signal } }) =>
        json(await agent.pack({ forMs: params.for, check: true, verify: !params.quick, signal })),
    }),

    'POST /v1/pack': operation({
      id: 'pack',
      summary: 'Fetch the coming needs now',
      params: { for: forParam },
      replies: { 200: { description: 'The verdict.', json: packSchema, types: [PROGRESS_TYPE] } },
      handle: ({ params, call }) =>
        withProgress(call, (onProgress) =>
          agent.pack({ forMs: params.for, signal: call.signal, onProgress }),
        ),
    }),
  };
}
