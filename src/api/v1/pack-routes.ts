import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import { parseDurationMs } from '../../formats/units.js';
import type { Routes } from '../call.js';
import { flagParam, operation } from '../operation.js';
import { withProgress } from '../progress.js';
import { JSON_LINES_TYPE, json } from '../reply.js';
import { packSchema } from './pack-schemas.js';

const forParam = z
  .string()
  .transform(parseDurationMs)
  .optional()
  .describe("How far ahead, such as 24h or 3d. The agent's horizon if left out.");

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
      replies: { 200: { description: 'The verdict.', json: packSchema, types: [JSON_LINES_TYPE] } },
      handle: ({ params, call }) =>
        withProgress(call, (onProgress) =>
          agent.pack({ forMs: params.for, signal: call.signal, onProgress }),
        ),
    }),
  };
}
