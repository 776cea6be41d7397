import { FileError } from '../../content/errors.js';
import { formatBytes } from '../../formats/units.js';
import { messageOf, NoProviderError } from '../../model/errors.js';
import { formatLocal } from '../../profile/wall-time.js';
import { zoneNamed } from '../../profile/zone.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Intention } from '../reports.js';
import type { PackAttempt } from './attempts.js';
import type { SlotNeed } from './needs.js';
import { allowedBytes, type Room } from './room.js';
import type { Holding, NeedState } from './types.js';

const RUN_PACK = 'run "daypack pack"';

/** All that a need's state depends on. */
export interface Evidence {
  readonly need: SlotNeed;
  readonly holding: Holding;
  readonly attempt: PackAttempt | undefined;
  readonly room: Room;
  readonly isFetching: boolean;
  /** The rule that holds prefetching, if one does. */
  readonly hold: string | undefined;
  readonly storeFailure: Error | undefined;
  readonly zone: string;
  readonly now: number;
}

export interface NeedStatus {
  readonly state: NeedState;
  /** The cause and the fix. */
  readonly reason: string;
  /** What the agent will do about it. */
  readonly intent: Intention['state'];
}

/** Says whether a need will open in its slot with no peer in reach, and if not, why and what to do. */
export function judge(evidence: Evidence): NeedStatus {
  const { holding, attempt, isFetching, need, storeFailure } = evidence;
  const shortOf = holding.held === 'none' ? 'missing' : 'partial';
  const lasts = holding.held === 'whole' && holding.usableUntil >= need.slot.end;
  const isDiskFull = attempt?.error instanceof FileError && attempt.error.code === 'DISK_FULL';
  if (isFetching && !lasts)
    return { state: shortOf, reason: 'it is being fetched; wait', intent: 'fetching' };
  const refused = judgeSize(evidence);
  if (refused) return refused;
  if (isDiskFull) return { state: shortOf, reason: messageOf(attempt.error), intent: 'later' };
  if (holding.held !== 'whole') {
    const intent = need.item.canReach() ? 'due' : 'no provider';
    return { state: shortOf, reason: whyNotHeld(evidence), intent };
  }
  if (storeFailure && holding.weightBytes) {
    const reason = `it may not outlast a restart (${storeFailure.message}); free some disk space`;
    return { state: 'partial', reason, intent: 'later' };
  }
  return lasts ? { state: 'ready', reason: holding.remark ?? '', intent: 'fresh' } : judgeExpiry(evidence);
}

function judgeSize({ need, holding, attempt, room, hold, zone }: Evidence): NeedStatus | undefined {
  if (!attempt?.tooLarge) return undefined;
  const { bytes, isExact } = attempt.tooLarge;
  // It has been fetched since, such as by "daypack get".
  if (holding.held === 'whole' && (holding.weightBytes ?? 0) === bytes && need.kind !== 'file')
    return undefined;
  const subject = holding.held === 'whole' ? 'its newest version' : 'it';
  const takes = `${subject} takes ${isExact ? formatBytes(bytes) : `over ${formatBytes(bytes - 1)}`}`;
  const leftBytes = room.leftFor(need);
  if (bytes > room.capacityBytes) {
    const reason = `${takes}, and the cache holds ${formatBytes(room.capacityBytes)}; raise --cache-size`;
    return { state: 'too-large', reason, intent: 'too large' };
  }
  if (bytes > leftBytes) {
    const freedAt = room.freedAt(bytes);
    const wait =
      freedAt < need.slot.end ? `have its provider in reach after ${timeIn(zone, freedAt)}, or ` : '';
    const reason = `${takes}, and earlier needs leave ${formatBytes(leftBytes)}; ${wait}raise --cache-size`;
    return { state: 'too-large', reason, intent: 'later' };
  }
  if (bytes <= allowedBytes(hold)) return undefined;
  const reason = `${takes}, and large downloads wait (${hold}); ${RUN_PACK} to fetch it now`;
  return { state: holding.held === 'none' ? 'missing' : 'partial', reason, intent: 'held' };
}

function whyNotHeld({ need, holding, attempt, hold }: Evidence): string {
  const error = attempt?.tooLarge ? undefined : attempt?.error;
  const code = error instanceof NoProviderError || error instanceof FileError ? error.code : undefined;
  const isReachable = need.item.canReach();
  if (error && code === undefined) return messageOf(error);
  if (error instanceof FileError && code !== 'UNREACHABLE' && isReachable) return error.message;
  if (holding.remark) return holding.remark;
  if (!isReachable) return `no provider in reach has it; connect or pair one that does, then ${RUN_PACK}`;
  if (code === 'ABSENT') return 'the providers in reach do not have it; check its name in the profile';
  if (error) return `its provider did not answer in time; ${RUN_PACK} again`;
  if (allowedBytes(hold) === 0) return `fetching waits (${hold}); ${RUN_PACK} to fetch it now`;
  if (attempt && !attempt.tooLarge)
    return `it was fetched, but has expired or changed since; ${RUN_PACK}, or raise its provider's --ttl`;
  return `it has not been fetched yet; ${RUN_PACK}`;
}

function judgeExpiry({ need, holding: { usableUntil }, attempt, zone, now }: Evidence): NeedStatus {
  const { start, end } = need.slot;
  const verb = usableUntil > now ? 'expires' : 'expired';
  const cause = `it ${verb} ${timeIn(zone, usableUntil)}, before the slot ${usableUntil > start ? 'ends' : 'starts'}`;
  const isReachable = need.item.canReach();
  const lifeMs = attempt && !attempt.error && usableUntil > attempt.at ? usableUntil - attempt.at : undefined;
  const coveredFrom = lifeMs === undefined ? now : end - lifeMs + SECOND_MS;
  const later = coveredFrom <= start ? `pack again after ${timeIn(zone, coveredFrom)}, or ` : '';
  const fix =
    coveredFrom > now ? `${later}raise its provider's --ttl` : `${RUN_PACK} with its provider in reach`;
  const intent = !isReachable ? 'no provider' : coveredFrom > now ? 'later' : 'due';
  return { state: 'expires', reason: `${cause}; ${fix}`, intent };
}

function timeIn(zone: string, time: number): string {
  return formatLocal(time, zoneNamed(zone));
}
