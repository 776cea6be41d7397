import { FileError } from '../../../files/content/errors.js';
import { formatBytes } from '../../../formats/units.js';
import { messageOf } from '../../../model/errors.js';
import { formatLocal } from '../../../profile/wall-time.js';
import { zoneNamed } from '../../../profile/zone.js';
import { SECOND_MS } from '../../../util/clock.js';
import type { NeedState } from '../../pack-report.js';
import type { Intention } from '../../reports.js';
import type { Attempt } from '../attempts.js';
import { codeOf } from '../attempts.js';
import type { Holding, Need } from './item.js';
import { allowedBytes, raiseCacheTo } from './room.js';

const RAISE_TTL = "raise its provider's time to live";

/** All that a need's state depends on. */
export interface Evidence {
  readonly slot: Need['slot'];
  readonly holding: Holding;
  readonly attempt: Attempt | undefined;
  readonly isReachable: boolean;
  readonly isFetching: boolean;
  readonly capacityBytes: number;
  /** What the needs before it leave, and when they will have left enough. */
  readonly leftBytes: number;
  readonly freedAt: number;
  /** A cache size that would hold all needs; undefined if the size of one is not known. */
  readonly enoughBytes: number | undefined;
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

/** What is known of the weight of a need, or of its newest version, that has yet to find room. */
export function pendingWeight(holding: Holding, attempt: Attempt | undefined): Attempt['tooLarge'] {
  const { listed, held, weightBytes = 0 } = holding;
  if (listed) return listed.lackingBytes === undefined ? undefined : { bytes: weightBytes, isExact: true };
  // It may have been fetched since it was refused, because the owner opened it.
  return held === 'whole' && weightBytes === attempt?.tooLarge?.bytes ? undefined : attempt?.tooLarge;
}

/** Says whether a need will open in its slot with no peer in reach, and if not, why and what to do. */
export function judge(evidence: Evidence): NeedStatus {
  const { holding, attempt, isFetching, isReachable, slot, storeFailure } = evidence;
  const shortOf = holding.held === 'none' ? 'missing' : 'partial';
  const lasts = holding.held === 'whole' && holding.usableUntil >= slot.end;
  if (isFetching && !lasts)
    return { state: shortOf, reason: 'it is being fetched; wait', intent: 'fetching' };
  const refused = judgeSize(evidence);
  if (refused) return refused;
  if (codeOf(attempt?.error) === 'DISK_FULL' && !(lasts && holding.listed))
    return { state: shortOf, reason: messageOf(attempt?.error), intent: 'later' };
  if (holding.held !== 'whole')
    return { state: shortOf, reason: whyNotHeld(evidence), intent: isReachable ? 'due' : 'no provider' };
  if (storeFailure && holding.weightBytes) {
    const reason = `it may not outlast a restart (${storeFailure.message}); free some disk space`;
    return { state: 'partial', reason, intent: 'later' };
  }
  return lasts ? { state: 'ready', reason: holding.remark ?? '', intent: 'fresh' } : judgeExpiry(evidence);
}

function judgeSize(evidence: Evidence): NeedStatus | undefined {
  const { slot, holding, attempt, capacityBytes, leftBytes, freedAt, hold, zone } = evidence;
  const weight = pendingWeight(holding, attempt);
  if (!weight) return undefined;
  const { bytes, isExact } = weight;
  const subject = holding.held === 'whole' ? 'its newest version' : 'it';
  const takes = `${subject} takes ${isExact ? formatBytes(bytes) : `over ${formatBytes(bytes - 1)}`}`;
  const raise = raiseCacheTo(evidence.enoughBytes);
  if (bytes > capacityBytes) {
    const reason = `${takes}, and the cache holds ${formatBytes(capacityBytes)}; ${raise}`;
    return { state: 'too-large', reason, intent: 'too large' };
  }
  if (bytes > leftBytes) {
    const wait = freedAt < slot.end ? `have its provider in reach after ${timeIn(zone, freedAt)}, or ` : '';
    const reason = `${takes}, and earlier needs leave ${formatBytes(leftBytes)}; ${wait}${raise}`;
    return { state: 'too-large', reason, intent: 'later' };
  }
  const lackingBytes = holding.listed?.lackingBytes;
  if ((lackingBytes ?? bytes) <= allowedBytes(hold)) return undefined;
  const reason = `${lackingBytes ? `${formatBytes(lackingBytes)} are to come` : takes}, and large downloads wait (${hold}); pack now to fetch it`;
  return { state: holding.held === 'none' ? 'missing' : 'partial', reason, intent: 'held' };
}

function whyNotHeld({ holding, attempt, isReachable, hold }: Evidence): string {
  const error = attempt?.tooLarge ? undefined : attempt?.error;
  const code = codeOf(error);
  if (error && code === undefined) return messageOf(error);
  // A catalogue knows more of a file than the last attempt did.
  if (holding.warnings && holding.remark) return holding.remark;
  if (error instanceof FileError && code !== 'UNREACHABLE' && isReachable) return error.message;
  if (holding.remark) return holding.remark;
  if (!isReachable) return 'no provider in reach has it; connect or pair one that does, then pack again';
  if (code === 'ABSENT') return 'the providers in reach do not have it; check its name in the profile';
  if (error) return holding.ifUnanswered ?? 'its provider did not answer in time; pack again';
  if (allowedBytes(hold) === 0) return `fetching waits (${hold}); pack now to fetch it`;
  if (attempt && !attempt.tooLarge && !holding.listed)
    return `it was fetched, but has expired or changed since; pack again, or ${RAISE_TTL}`;
  return holding.held === 'none'
    ? 'it has not been fetched yet; pack now'
    : 'the newest version is not all here; pack now';
}

function judgeExpiry({
  slot: { start, end },
  holding: { usableUntil },
  attempt,
  isReachable,
  zone,
  now,
}: Evidence): NeedStatus {
  const verb = usableUntil > now ? 'expires' : 'expired';
  const cause = `it ${verb} ${timeIn(zone, usableUntil)}, before the slot ${usableUntil > start ? 'ends' : 'starts'}`;
  const lifeMs = attempt && !attempt.error && usableUntil > attempt.at ? usableUntil - attempt.at : undefined;
  const coveredFrom = lifeMs === undefined ? now : end - lifeMs + SECOND_MS;
  const later = coveredFrom <= start ? `pack again after ${timeIn(zone, coveredFrom)}, or ` : '';
  const fix = coveredFrom > now ? `${later}${RAISE_TTL}` : 'pack again with its provider in reach';
  const intent = !isReachable ? 'no provider' : coveredFrom > now ? 'later' : 'due';
  return { state: 'expires', reason: `${cause}; ${fix}`, intent };
}

function timeIn(zone: string, time: number): string {
  return formatLocal(time, zoneNamed(zone));
}
