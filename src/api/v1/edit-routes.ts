import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import { formatBytes } from '../../formats/units.js';
import { KiB, MiB } from '../../model/limits.js';
import type { Routes } from '../call.js';
import { operation } from '../operation.js';
import { json } from '../reply.js';
import { editSchema } from './file-schemas.js';

const MAX_UPLOAD_BYTES = 16 * KiB * MiB;

/** The routes that take an edit, and say which edits have gone home. */
export function editRoutes({ agent }: { readonly agent: Pick<Agent, 'files'> }): Routes {
  return {
    'GET /v1/edits': operation({
      id: 'listEdits',
      summary: 'List the edits that wait, were sent, were refused or met a conflict',
      replies: { 200: { description: 'The edits.', json: z.object({ edits: z.array(editSchema) }) } },
      handle: () => json({ edits: agent.files.edits() }),
    }),

    'PUT /v1/files/{path}': operation({
      id: 'putFile',
      summary: 'Save an edit or a new file, which goes home at the next contact',
      description: `The body is the file's bytes, at most ${formatBytes(MAX_UPLOAD_BYTES)}.`,
      needsToken: true,
      params: {},
      bodyTypes: ['*/*'],
      replies: { 202: { description: 'It is in the outbox, and would outlast a crash.', json: editSchema } },
      handle: async ({ call }) =>
        json(await agent.files.write(call.path, call.bytes(MAX_UPLOAD_BYTES), { signal: call.signal }), 202),
    }),
  };
}
