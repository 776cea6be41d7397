import { messageOf } from '../../model/errors.js';
import type { Query } from '../../model/query.js';
import type { AgentCore } from '../core.js';
import { Attempts, failedAttempt } from './attempts.js';
import { judge, type NeedStatus } from './judge.js';
import { reasonFor, type SlotNeed } from './needs.js';
import { allowedBytes, Room } from './room.js';
import type { Holding, PackProgress } from './types.js';

export interface RoundOptions {
  /** Whether the owner asked for it. Then nothing waits for its time, a better link or a fuller battery. */
  readonly explicit: boolean;
  readonly signal: AbortSignal;
  readonly onProgress?: ((progress: PackProgress) => void) | undefined;
}

export interface Assessed extends NeedStatus {
  readonly need: SlotNeed;
  readonly holding: Holding;
  readonly sizeBytes: number | null;
}

/** Pins, fetches and judges a list of needs. A need's place in the list is its claim to room. */
export class Packer {
  readonly attempts = new Attempts();
  private fetchingId: string | undefined;

  constructor(private readonly core: AgentCore) {}

  /** Pins what is held of these needs, and nothing else. Returns those of which anything is held. */
  async pin(needs: readonly SlotNeed[]): Promise<SlotNeed[]> {
    const pins: [Query, number][] = [];
    const begun: SlotNeed[] = [];
    const seen = new Set<string>();
    for (const [rank, need] of needs.entries()) {
      if (seen.has(need.id)) continue;
      seen.add(need.id);
      const { entries, held } = await inspect(need);
      for (const query of entries) pins.push([query, rank]);
      if (held !== 'none') begun.push(need);
    }
    this.core.persistentCache.pins.replace(pins, this.core.clock.now());
    return begun;
  }

  /** Fetches what is due, one need at a time, and returns when more will be. */
  async fetch(needs: readonly SlotNeed[], options: RoundOptions): Promise<number> {
    const { cache, clock, context } = this.core;
    const { explicit, signal } = options;
    const room = new Room(cache.capacityBytes);
    const tried = new Set<string>();
    let againAt = Infinity;
    for (const [rank, need] of needs.entries()) {
      signal.throwIfAborted();
      const limitBytes = explicit ? Infinity : allowedBytes(context.assessment.hold);
      const maxBytes = Math.min(room.leftFor(need), limitBytes);
      let holding = await inspect(need);
      const mayFetch = limitBytes > 0 && (need.item.canReach() || (explicit && holding.held !== 'whole'));
      const dueAt = (): number => (mayFetch ? this.attempts.dueAt(need, holding, maxBytes) : Infinity);
      if (!tried.has(need.id) && (explicit ? mayFetch : dueAt() <= clock.now())) {
        tried.add(need.id);
        await this.attempt(need, { rank, count: needs.length, maxBytes }, options);
        holding = await inspect(need);
        // It may be held in an entry for a wider query.
        for (const query of holding.entries) this.keep(query, rank);
      }
      room.take(need, holding);
      againAt = Math.min(againAt, dueAt());
    }
    return againAt;
  }

  /** Sends nothing and changes nothing. */
  async assess(needs: readonly SlotNeed[], verify: boolean): Promise<Assessed[]> {
    const { cache, clock, context, options } = this.core;
    if (verify) await options.store?.flush();
    const room = new Room(cache.capacityBytes);
    const holdings = new Map<string, Holding>();
    const assessed: Assessed[] = [];
    for (const need of needs) {
      const holding = holdings.get(need.id) ?? (await inspect(need, verify));
      holdings.set(need.id, holding);
      const attempt = this.attempts.of(need.id);
      const status = judge({
        need,
        holding,
        attempt,
        room,
        isFetching: this.fetchingId === need.id,
        hold: context.assessment.hold,
        storeFailure: options.store?.failure,
        zone: context.zone,
        now: clock.now(),
      });
      room.take(need, holding);
      const refusedBytes = attempt?.tooLarge?.isExact ? attempt.tooLarge.bytes : null;
      const sizeBytes = holding.sizeBytes ?? holding.weightBytes ?? refusedBytes;
      assessed.push({ ...status, need, holding, sizeBytes });
    }
    return assessed;
  }

  private async attempt(
    need: SlotNeed,
    { rank, count, maxBytes }: { readonly rank: number; readonly count: number; readonly maxBytes: number },
    { explicit, signal, onProgress }: RoundOptions,
  ): Promise<void> {
    const { id, item, activity, slot } = need;
    const progress = (doneBytes: number, sizeBytes: number | null): void =>
      onProgress?.({
        activity: activity.name,
        need: item.name,
        index: rank + 1,
        count,
        doneBytes,
        sizeBytes,
      });
    const at = this.core.clock.now();
    this.attempts.begin(id);
    this.fetchingId = id;
    try {
      progress(0, null);
      await item.fetch({
        reason: reasonFor(need),
        private: need.private,
        signal,
        explicit,
        neededUntil: slot.end,
        maxBytes,
        keep: (query) => this.keep(query, rank),
        onProgress: progress,
      });
      this.attempts.end(id, { at });
    } catch (error) {
      if (signal.aborted) this.attempts.markChanged(id);
      signal.throwIfAborted();
      this.attempts.end(id, failedAttempt(at, error, maxBytes));
    } finally {
      this.fetchingId = undefined;
    }
  }

  private keep(query: Query, rank: number): void {
    this.core.persistentCache.pins.add(query, rank, this.core.clock.now());
  }
}

/** A need that cannot even be looked at is missing, and says why. The others go on. */
async function inspect({ item, private: isPrivate }: SlotNeed, verify = false): Promise<Holding> {
  try {
    return await item.inspect({ verify, private: isPrivate });
  } catch (error) {
    return {
      held: 'none',
      usableUntil: -Infinity,
      refreshAt: Infinity,
      entries: [],
      remark: messageOf(error),
    };
  }
}
