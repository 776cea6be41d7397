import type { Answer, Held } from '../model/answer.js';

/** One cached answer. Only the cache writes to it, but for the fields that say otherwise. */
export class Entry<State = unknown> implements Held {
  /** How often explicit queries have asked for it since it came in. 0 for a prefetch that is still unused. */
  references = 0;
  /** The policy's own, to set in `added`. */
  state!: State;
  /** Its position in the expiry index. */
  expirySlot = 0;
  /** Its rank among the pins, if it is pinned. */
  rank: number | undefined = undefined;
  /** The agent's own: when it last found that no other origin has a part of the answer. */
  wholeInEpoch = 0;
  /** The agent's own. Most entries need none. */
  metadata: unknown = undefined;

  constructor(
    public answer: Answer,
    public freshUntil: number,
    /** What fetching it took, in whole milliseconds and at least 1: the cost of a miss. */
    public latencyMs: number,
  ) {}

  /** Whether it is withheld from the policy. */
  get pinned(): boolean {
    return this.rank !== undefined;
  }

  get key(): string {
    return this.answer.query.key;
  }

  get sizeBytes(): number {
    return this.answer.sizeBytes;
  }
}
