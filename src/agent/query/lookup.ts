import type { Held } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import { ASKED, type Reason } from '../../model/reason.js';
import type { Quad } from '../../model/terms.js';
import type { Clock } from '../../util/clock.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { Result } from '../reports.js';
import type { AnswerResolver } from './origins/answer-resolver.js';
import type { CompletenessCheck } from './origins/completeness-check.js';
import { withOwnBlankNodes } from './origins/merge-origins.js';
import { isComposed } from './origins/parts.js';
import type { PersistentCache } from './persistent-cache.js';
import type { Receiver } from './receiver.js';
import { resultOf } from './result.js';

export interface LookupOptions {
  readonly signal?: AbortSignal;
  /** An origin's part that is larger is not fetched. One that is held is given whatever its size. */
  readonly maxBytes?: number;
  /** Sends nothing. */
  readonly cacheOnly?: boolean;
  /** Fetches again each part that expires by this time. */
  readonly freshPast?: number;
  /** Why it is fetched, if the owner does not wait for it. */
  readonly reason?: Reason;
  readonly private?: boolean;
}

export interface Lookup {
  /** Blank nodes are labelled by origin: alike in all of its answers, and unlike any other's. */
  readonly quads: readonly Quad[];
  readonly stale: boolean;
  /** False if a part is missing or too large, or if nobody was ever there to ask. */
  readonly complete: boolean;
  /** Whether there is an answer, if only that nobody has anything on it. */
  readonly known: boolean;
  /** Of the parts from peers. */
  readonly expiresAt: number;
  readonly origins: readonly string[];
  readonly missing: readonly string[];
  readonly tooLarge: boolean;
  readonly sizeBytes: number;
  /** The queries of the cache entries that hold it, empty and expired ones too. */
  readonly entries: readonly Query[];
}

/**
 * Answers one pattern of a larger query, with stale parts if need be. It stays out of the history, and it does not
 * reject for want of a provider. That nobody has anything is cached too, so that it is still known offline.
 */
export class Lookups {
  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly persistentCache: PersistentCache,
    private readonly completeness: CompletenessCheck,
    private readonly resolver: AnswerResolver,
    private readonly receiver: Receiver,
  ) {}

  async lookUp(query: Query, options: LookupOptions = {}): Promise<Lookup> {
    const { clock, context } = this;
    const { cache } = this.persistentCache;
    if (clock.now() >= context.validUntil) await context.ready();
    const { reason = ASKED, cacheOnly } = options;
    const implicit = reason !== ASKED;
    const isPrivate =
      options.private === true ||
      (implicit ? context.isPrivateWant(query, reason.activity) : context.isPrivateRequest(query));
    const now = clock.now();
    const entry = implicit || cacheOnly ? undefined : cache.get(query, now);
    if (
      entry &&
      !isPrivate &&
      options.freshPast === undefined &&
      this.completeness.isWhole(entry, query, now, false)
    ) {
      const { answer, freshUntil } = entry;
      const { quads, origins, missing } = labelledResult(query, entry);
      const { sizeBytes } = answer;
      const entries = [answer.query];
      return {
        quads,
        stale: false,
        complete: true,
        known: true,
        expiresAt: freshUntil,
        origins,
        missing,
        tooLarge: false,
        sizeBytes,
        entries,
      };
    }
    const { held, stale, missing, refusal, absent, usableUntil } = await this.resolver.resolve(query, {
      ...options,
      reason,
      implicit,
      private: isPrivate,
      allowStale: true,
      keepsOwn: true,
    });
    if (absent && !cacheOnly)
      this.receiver.receiveNothing({
        query,
        reason,
        implicit,
        private: isPrivate,
        references: implicit ? 0 : 1,
      });
    const known = held !== undefined || (absent && !cacheOnly) || cache.withKey(query.key) !== undefined;
    const common = {
      stale,
      complete: known && missing.length === 0 && !refusal,
      known,
      missing,
      tooLarge: refusal !== undefined,
      entries: cache.containing(query).map(({ answer }) => answer.query),
    };
    if (!held) return { ...common, quads: [], expiresAt: Infinity, origins: [], sizeBytes: 0 };
    const { quads, origins } = labelledResult(query, held);
    return { ...common, quads, expiresAt: usableUntil, origins, sizeBytes: held.answer.sizeBytes };
  }
}

/** A merge has its blank nodes labelled by origin already. */
function labelledResult(query: Query, held: Held): Result {
  const result = resultOf(query, held, 'cache');
  const quads = isComposed(held.answer) ? result.quads : withOwnBlankNodes(result.quads, result.provider);
  return quads === result.quads ? result : { ...result, quads };
}
