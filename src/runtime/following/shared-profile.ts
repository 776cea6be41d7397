import type { Crypto } from '../../model/crypto.js';
import type { SharedProfile } from '../../peers/pairing/profile-reply.js';
import { toHex } from '../../util/bytes.js';
import type { Clock } from '../../util/clock.js';
import type { Inputs } from '../platform.js';

/** Gives the node's own profile for its followers. They ask often, so the text is made only once for each change. */
export function sharedProfileOf(
  inputs: Pick<Inputs, 'profile' | 'readProfile' | 'calendarsCheckedAt'>,
  crypto: Crypto,
  clock: Clock,
): (() => Promise<SharedProfile>) | undefined {
  const { readProfile } = inputs;
  if (!readProfile) return undefined;
  let made: Promise<SharedProfile> | undefined;
  const forget = (): void => {
    made = undefined;
  };
  inputs.profile?.onReload(forget);
  return async () => {
    made ??= readProfile().then((text) => ({ text, version: toHex(crypto.sha256().update(text).digest()) }));
    made.catch(forget);
    const checkedAt = inputs.calendarsCheckedAt?.();
    if (checkedAt === undefined) return made;
    return { ...(await made), calendarAgeMs: checkedAt === 0 ? null : Math.max(0, clock.now() - checkedAt) };
  };
}
