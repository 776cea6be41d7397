import * as z from 'zod';
import { DaypackError } from '../../model/errors.js';
import type { Pairing } from '../../peers/pairing/pairing.js';
import type { Routes } from '../call.js';
import { flagParam, operation } from '../operation.js';
import { HttpError } from '../refusal.js';
import { json } from '../reply.js';
import { DONE } from './reply-schemas.js';

/** The routes that make and end pairings with the owner's other devices. */
export function pairRoutes(pairing: Pairing): Routes {
  return {
    'POST /v1/invites': operation({
      id: 'invite',
      summary: 'Make an invite to pair with this node',
      params: { shareProfile: flagParam.describe('Let the device that uses it take the profile.') },
      replies: {
        200: {
          description: 'An invite that one device can use, within ten minutes.',
          json: z.object({ invite: z.string(), expiresAt: z.number(), addresses: z.array(z.string()) }),
        },
      },
      handle: ({ params }) => json(pairing.invite(params)),
    }),

    'POST /v1/devices': operation({
      id: 'pair',
      summary: "Pair with a device by using that device's invite",
      body: z.strictObject({ invite: z.string() }),
      replies: {
        200: {
          description: 'Both have stored the pairing and are connected.',
          json: z.object({ peerId: z.string() }),
        },
        502: { description: 'The device is out of reach, or refused the invite.' },
      },
      async handle({ body }) {
        try {
          return json({ peerId: await pairing.join(body.invite) });
        } catch (error) {
          const hasFailed = error instanceof DaypackError && error.code === 'PAIRING_FAILED';
          throw hasFailed ? new HttpError(502, 'pairing-failed', error.message) : error;
        }
      },
    }),

    'DELETE /v1/devices': operation({
      id: 'unpair',
      summary: 'End a pairing',
      params: { peerId: z.string() },
      replies: { 204: DONE },
      handle: ({ params }) => pairing.unpair(params.peerId),
    }),
  };
}
