import { MiB } from '../../model/limits.js';
import { utf8Length } from '../../util/bytes.js';
import type { PairedDevice } from './device-list.js';
import { MAX_SHARED_PROFILE_BYTES, type PairingReply } from './messages.js';

/** The one way by which a profile leaves its node: to a device whose invite the owner made for that. */
export async function profileReply(
  asker: PairedDevice | undefined,
  readProfile: (() => Promise<string>) | undefined,
): Promise<PairingReply> {
  const refused = (reason: string): PairingReply => ({ type: 'refused', reason });
  if (!asker?.mayTakeProfile)
    return refused('it is not shared; pair again, with "daypack pair --share-profile"');
  const text = await readProfile?.().catch(() => undefined);
  if (text === undefined)
    return refused('that node has no profile that it can read; see its "daypack status"');
  if (utf8Length(text) <= MAX_SHARED_PROFILE_BYTES) return { type: 'profile', text };
  return refused(
    `it is over the limit of ${MAX_SHARED_PROFILE_BYTES / MiB} MiB; import the calendar on this device`,
  );
}
