import * as z from 'zod';
import type { Routes } from '../../api/call.js';
import { json } from '../../api/reply.js';
import { weekRoutes } from '../../api/week/routes.js';
import { MAX_PROFILE_BYTES } from '../../profile/read.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { concatBytes } from '../../util/bytes.js';
import type { PhoneView } from '../devices/this-phone.js';
import type { OwnProfile } from './own-profile.js';
import { HAS_BATTERY, type Sensors } from './sensors.js';
import { type SavedSettings, storageState } from './storage.js';

const sensorsSchema = z.strictObject({ usesLocation: z.boolean(), usesBattery: z.boolean() }).partial();

interface PhoneParts {
  readonly profile: OwnProfile;
  readonly sensors: Sensors;
  readonly settings: SavedSettings;
}

/** The routes that only a phone has, or that it answers from its own storage. */
export function phoneRoutes(
  { agent, following }: LiveNode,
  { profile, sensors, settings }: PhoneParts,
): Routes {
  return {
    ...weekRoutes({ document: () => profile, agent, home: () => following.with(undefined) }),

    async 'POST /ui/setup/calendar'(call) {
      const parts: Uint8Array[] = [];
      for await (const part of call.bytes(MAX_PROFILE_BYTES)) parts.push(part);
      await profile.importCalendar(concatBytes(parts), call.params.get('name') ?? 'calendar.ics');
    },

    async 'GET /ui/phone'() {
      const { usesLocation, usesBattery } = settings.current;
      const { usedBytes, isPersistent } = await storageState();
      return json({
        usesLocation,
        usesBattery,
        hasBattery: HAS_BATTERY,
        usedBytes,
        isPersistent,
      } satisfies PhoneView);
    },

    'PATCH /ui/phone': async (call) => sensors.change(await call.json(sensorsSchema)),
  };
}
