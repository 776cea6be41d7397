import type { LiveNode } from '../../runtime/live-node.js';
import { nodeSettingsSchema } from '../../runtime/live-settings.js';
import type { Routes } from '../call.js';
import { operation } from '../operation.js';
import { json } from '../reply.js';

export function settingsRoutes({ settings }: Pick<LiveNode, 'settings'>): Routes {
  const replies = { 200: { description: 'The settings that are in force.', json: nodeSettingsSchema } };
  return {
    'GET /v1/settings': operation({
      id: 'settings',
      summary: 'Show the settings',
      needsToken: true,
      replies,
      handle: () => json(settings.current()),
    }),
    'PATCH /v1/settings': operation({
      id: 'changeSettings',
      summary: 'Change some of the settings',
      description:
        'The change is in force at once, and is saved for the next `daypack start`. A list replaces the whole list, and paths are absolute. A change that is refused changes nothing.',
      needsToken: true,
      body: nodeSettingsSchema.partial(),
      replies,
      handle: async ({ body }) => json(await settings.change(body)),
    }),
  };
}
