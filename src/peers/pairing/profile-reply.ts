import { MiB } from '../../model/limits.js';
import { utf8Length } from '../../util/bytes.js';
import type { PairedDevice } from './device-list.js';
import { MAX_SHARED_PROFILE_BYTES, type PairingReply } from './messages.js';

/** A refusal that starts with these words is the owner's choice, in every release. Any other is a fault. */
export const NOT_SHARED = 'it is not shared';

/** A node's profile, as it goes to the devices that may have it. */
export interface SharedProfile {
  /** It has the events of the calendars in it, but not their addresses. */
  readonly text: string;
  /** It changes whenever the text does. */
  readonly version: string;
  /** How long ago the stalest calendar feed was read. It is null if one never was, and absent if there is none. */
  readonly calendarAgeMs?: number | null;
}

/** The one way by which a profile leaves its node: to a device that the owner has allowed to have it. */
export async function profileReply(
  asker: PairedDevice | undefined,
  unless: string | undefined,
  readProfile: (() => Promise<SharedProfile>) | undefined,
): Promise<PairingReply> {
  const refused = (reason: string): PairingReply => ({ type: 'refused', reason });
  if (!asker?.mayTakeProfile)
    return refused(
      `${NOT_SHARED}; allow it under Devices there, or pair again with "daypack pair --share-profile"`,
    );
  const shared = await readProfile?.().catch(() => undefined);
  if (!shared) return refused('that device has no profile that it can read');
  if (shared.version === unless) return { type: 'unchanged', calendarAgeMs: shared.calendarAgeMs };
  if (utf8Length(shared.text) <= MAX_SHARED_PROFILE_BYTES) return { type: 'profile', ...shared };
  return refused(
    `it is over the limit of ${MAX_SHARED_PROFILE_BYTES / MiB} MiB; import the calendar on this device`,
  );
}
