import type { Intention } from '../../reports.js';
import type { Attempts } from '../attempts.js';
import type { Holding, Need } from './item.js';
import { inspect, NOT_HELD } from './item.js';
import type { Evidence, NeedStatus } from './judge.js';
import { judge, pendingWeight } from './judge.js';
import { Room } from './room.js';

export interface Assessed extends NeedStatus {
  readonly need: Need;
  readonly holding: Holding;
  readonly sizeBytes: number | null;
}

export interface Circumstances
  extends Pick<Evidence, 'capacityBytes' | 'hold' | 'storeFailure' | 'zone' | 'now'> {
  /** The part of the cache size that unsent edits take, and that `capacityBytes` leaves out. */
  readonly editBytes: number;
  readonly attempts: Pick<Attempts, 'of' | 'running'>;
}

/** Looks at each item once. It sends nothing and changes nothing. */
export async function holdingsOf(needs: readonly Need[], verify: boolean): Promise<Map<string, Holding>> {
  const holdings = new Map<string, Holding>();
  for (const need of needs) if (!holdings.has(need.id)) holdings.set(need.id, await inspect(need, verify));
  return holdings;
}

/** The room that all these needs take together; undefined if one is known only to be larger than something. */
export function totalWeight(
  needs: readonly Need[],
  holdings: ReadonlyMap<string, Holding>,
  attempts: Pick<Attempts, 'of'>,
): number | undefined {
  const room = new Room(Infinity);
  for (const need of needs) {
    const holding = holdings.get(need.id) ?? NOT_HELD;
    const pending = pendingWeight(holding, attempts.of(need.id));
    if (pending && !pending.isExact) return undefined;
    room.take(need, pending ? { held: 'partial', weightBytes: pending.bytes } : holding);
  }
  return room.takenBytes;
}

/** Judges a list of needs. A need's place in the list is its claim to room. */
export function assess(
  needs: readonly Need[],
  holdings: ReadonlyMap<string, Holding>,
  { attempts, editBytes, ...circumstances }: Circumstances,
): Assessed[] {
  const room = new Room(circumstances.capacityBytes);
  const totalBytes = totalWeight(needs, holdings, attempts);
  return needs.map((need) => {
    const holding = holdings.get(need.id) ?? NOT_HELD;
    const attempt = attempts.of(need.id);
    const pending = pendingWeight(holding, attempt);
    const leftBytes = room.leftFor(need);
    const status = judge({
      ...circumstances,
      slot: need.slot,
      holding,
      attempt,
      isReachable: need.item.canReach(),
      isFetching: attempts.running === need.id,
      leftBytes,
      freedAt: pending && pending.bytes > leftBytes ? room.freedAt(pending.bytes) : -Infinity,
      enoughBytes: totalBytes === undefined ? undefined : totalBytes + editBytes,
    });
    room.take(need, holding);
    const sizeBytes = holding.sizeBytes ?? holding.weightBytes ?? (pending?.isExact ? pending.bytes : null);
    return { ...status, need, holding, sizeBytes };
  });
}

/** One for each item: that of its first slot that is not ready, or else of its first. */
export function intentionsOf(assessed: readonly Assessed[]): Intention[] {
  const byItem = new Map<string, Intention>();
  for (const { need, intent, reason } of assessed) {
    const known = byItem.get(need.id);
    if (known && (known.state !== 'fresh' || intent === 'fresh')) continue;
    const text = intent === 'fresh' ? need.reason.text : `${need.reason.text}: ${reason}`;
    byItem.set(need.id, {
      query: need.item.name,
      kind: 'prefetch',
      state: intent,
      reason: { ...need.reason, text },
    });
  }
  return [...byItem.values()];
}
