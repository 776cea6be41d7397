import type { Entry } from '../../../cache/entry.js';
import type { Fetched, Held } from '../../../model/answer.js';
import type { Query } from '../../../model/query.js';
import type { AgentCore } from '../../core.js';
import type { AgentPart } from '../../part.js';
import { isFileQuery } from '../pin-table.js';
import { heldParts } from './held-parts.js';
import { isOverruled, subjectsClaimedBy } from './merge-origins.js';
import { isComposed, originOf, partsOf } from './parts.js';

/** Tells whether a fresh entry is by itself the whole answer, or another origin may have a part of it. */
export class CompletenessCheck implements AgentPart {
  /** Rises whenever a cached answer may have gained an origin. Until then, an entry is not checked twice. */
  private epoch = 1;

  constructor(private readonly core: AgentCore) {}

  reachChanged(): void {
    this.epoch++;
  }

  providedChanged(): void {
    this.epoch++;
  }

  fetched({ answer }: Fetched): void {
    if (this.core.claims.add(answer)) this.epoch++;
  }

  /** This is on the path of every hit. */
  isWhole(entry: Entry, query: Query, now: number, inPrivate: boolean): boolean {
    if (entry.wholeInEpoch === this.epoch && entry.answer.query.key === query.key) return true;
    return this.check(entry, query, now, inPrivate);
  }

  private check(entry: Entry, query: Query, now: number, inPrivate: boolean): boolean {
    const { local, network, cache, persistentCache, context } = this.core;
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
      if (heldParts(cache, query, now).some((part) => counts(part) && !isInEntry(part))) return false;
      const { claims } = this.core;
      const applied = isComposed(answer) ? subjectsClaimedBy(held, claims) : undefined;
      if (held.some((part) => isOverruled(part, claims, applied))) return false;
    }
    const isPrivate = inPrivate || context.interests.isPrivate(query);
    if (network.origins(query, { held, private: isPrivate }).length > 0) return false;
    // A private query is for fewer origins, so what holds for it need not hold for the next.
    if (isOwnKey && !isPrivate) entry.wholeInEpoch = this.epoch;
    return true;
  }
}
