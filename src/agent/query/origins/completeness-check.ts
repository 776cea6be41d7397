import type { Entry } from '../../../cache/entry.js';
import { isFileQuery } from '../../../files/content/queries.js';
import type { Fetched, Held } from '../../../model/answer.js';
import type { Network } from '../../../model/network.js';
import type { Query } from '../../../model/query.js';
import type { LocalProviders } from '../local-providers.js';
import type { PersistentCache } from '../persistent-cache.js';
import type { DeviceClaims } from './device-claims.js';
import { heldParts } from './held-parts.js';
import { isOverruled, subjectsClaimedBy } from './merge-origins.js';
import { isComposed, originOf, partsOf } from './parts.js';

/** Tells whether a fresh entry is by itself the whole answer, or another origin may have a part of it. */
export class CompletenessCheck {
  /** Rises whenever a cached answer may have gained an origin. Until then, an entry is not checked twice. */
  private epoch = 1;

  constructor(
    private readonly network: Network,
    private readonly local: LocalProviders,
    private readonly persistentCache: PersistentCache,
    private readonly claims: DeviceClaims,
  ) {}

  /** Peers have come or gone, or this node's own providers have changed. */
  originsChanged(): void {
    this.epoch++;
  }

  fetched({ answer }: Fetched): void {
    if (this.claims.add(answer)) this.epoch++;
  }

  /** This is on the path of every hit. */
  isWhole(entry: Entry, query: Query, now: number, isPrivate: boolean): boolean {
    if (entry.wholeInEpoch === this.epoch && entry.answer.query.key === query.key) return true;
    return this.check(entry, query, now, isPrivate);
  }

  private check(entry: Entry, query: Query, now: number, isPrivate: boolean): boolean {
    const { local, network, persistentCache } = this;
    const { answer } = entry;
    const isOwnKey = answer.query.key === query.key;
    if (local.offers(query) || isFileQuery(query)) return false;
    const parts = partsOf(entry);
    if (parts.some((part) => originOf(part) === network.id)) return false;
    if (isComposed(answer)) {
      const isAsMerged = (part: Held, index: number): boolean =>
        part.freshUntil > now && answer.wasOwn[index] === network.isOwnDevice(originOf(part));
      if (!isOwnKey || parts.length === 0 || answer.lacking.length > 0 || !parts.every(isAsMerged))
        return false;
    }
    const held = parts.map((part) => part.answer);
    if (persistentCache.hasSeveralOrigins) {
      const counts = (part: Held): boolean => part.freshUntil > now || network.isOwnDevice(originOf(part));
      const isInEntry = (part: Held): boolean => parts.some((each) => originOf(each) === originOf(part));
      if (heldParts(persistentCache.cache, query, now).some((part) => counts(part) && !isInEntry(part)))
        return false;
      const { claims } = this;
      const applied = isComposed(answer) ? subjectsClaimedBy(held, claims) : undefined;
      if (held.some((part) => isOverruled(part, claims, applied))) return false;
    }
    if (network.origins(query, { held, private: isPrivate }).length > 0) return false;
    // A private query is for fewer origins, so what holds for it need not hold for the next.
    if (isOwnKey && !isPrivate) entry.wholeInEpoch = this.epoch;
    return true;
  }
}
