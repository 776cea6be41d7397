import type { Answer } from '../../../model/answer.js';
import type { Network } from '../../../model/network.js';
import type { Term } from '../../../model/terms.js';
import { toNfc } from '../../../util/text.js';
import type { PersistentCache } from '../persistent-cache.js';
import { type Kinship, subjectsClaimedBy } from './merge-origins.js';
import { partsOf } from './parts.js';

/** The subjects that own devices speak of anywhere in the cache. Strangers' triples on those are left out. */
export class DeviceClaims implements Kinship {
  readonly id: string;
  /** Worked out when a stranger's triple first needs it. What leaves the cache stays in it until peers change. */
  private subjects: Set<Term> | undefined;

  constructor(
    private readonly network: Network,
    private readonly persistentCache: PersistentCache,
  ) {
    this.id = network.id;
  }

  isOwnDevice(origin: string): boolean {
    return this.network.isOwnDevice(origin);
  }

  isClaimed(subject: Term): boolean {
    const { persistentCache } = this;
    const { cache } = persistentCache;
    if (!persistentCache.hasSeveralOrigins) return false;
    if (!this.subjects) {
      const entries = persistentCache.mayHoldFrom((origin) => this.isOwnDevice(origin)) ? cache.values() : [];
      const answers = [...entries].flatMap((entry) => partsOf(entry).map(({ answer }) => answer));
      this.subjects = subjectsClaimedBy(answers, this);
    }
    return this.subjects.size > 0 && this.subjects.has(toNfc(subject));
  }

  /** Hears of an answer from a peer, and says whether it may claim a new subject. */
  add(answer: Answer): boolean {
    const { subjects } = this;
    if (!subjects) return this.isOwnDevice(answer.provider);
    const before = subjects.size;
    for (const subject of subjectsClaimedBy([answer], this)) subjects.add(subject);
    return subjects.size > before;
  }

  reachChanged(): void {
    this.subjects = undefined;
  }
}
