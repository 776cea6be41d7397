import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import type { Routes } from '../call.js';
import { flagParam, operation } from '../operation.js';
import { withProgress } from '../progress.js';
import { JSON_LINES_TYPE, json } from '../reply.js';
import { keptSchema, roomSchema } from './pack-schemas.js';
import { DONE } from './reply-schemas.js';

const targetSchema = z.object({ path: z.string().describe("A file, a folder, or a page's address.") });
const matchSchema = z.object({
  activity: z.string().describe("The event's title."),
  path: z.string().describe('A file or a folder that was chosen for it.'),
});

/** The routes by which the owner says what has room in the cache, and sees what does. */
export function keepRoutes({ agent }: { readonly agent: Agent }): Routes {
  return {
    'GET /v1/keep': operation({
      id: 'listKept',
      summary: 'List what is pinned',
      replies: { 200: { description: 'The pins.', json: z.object({ kept: z.array(keptSchema) }) } },
      handle: async () => json({ kept: await agent.kept() }),
    }),

    'POST /v1/keep': operation({
      id: 'keep',
      summary: 'Pin and fetch a file, a folder or a page',
      description:
        'If it cannot be fetched now, this fails and the pin stands. One that cannot fit is not pinned.',
      body: targetSchema,
      replies: {
        200: {
          description: 'It is held.',
          json: targetSchema.extend({ sizeBytes: z.number() }),
          types: [JSON_LINES_TYPE],
        },
      },
      handle: ({ body, call }) =>
        withProgress(call, (onProgress) => agent.keep(body.path, { signal: call.signal, onProgress })),
    }),

    'POST /v1/free': operation({
      id: 'free',
      summary: 'Unpin a file, a folder or a page, and remove its copy',
      description: 'It is not guessed again for a day. An edit that has not gone home stays.',
      body: targetSchema,
      replies: {
        200: {
          description: 'The room that it took.',
          json: z.object({
            freedBytes: z.number(),
            neededBy: z.string().optional().describe('An activity for which it will be fetched again.'),
          }),
        },
      },
      handle: async ({ body }) => json(await agent.free(body.path)),
    }),

    'GET /v1/room': operation({
      id: 'room',
      summary: 'Say what takes the room in the cache, and why',
      replies: { 200: { description: 'Each byte is counted under its strongest claim.', json: roomSchema } },
      handle: async () => json(await agent.room()),
    }),

    'GET /v1/turn-down': operation({
      id: 'listTurnedDown',
      summary: 'List the matches that were turned down',
      replies: { 200: { description: 'The matches.', json: z.object({ turnedDown: z.array(matchSchema) }) } },
      handle: () => json({ turnedDown: agent.turnedDown() }),
    }),

    'POST /v1/turn-down': operation({
      id: 'turnDown',
      summary: 'Stop choosing a file or a folder for an event',
      params: { undo: flagParam.describe('Let it be chosen again.') },
      body: matchSchema,
      replies: { 204: DONE },
      handle: ({ body: { activity, path }, params }) => agent.turnDown(activity, path, params),
    }),
  };
}
