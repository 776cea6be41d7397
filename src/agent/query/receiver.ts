import type { Entry } from '../../cache/entry.js';
import { isFileQuery } from '../../files/content/queries.js';
import { type Fetched, hasNoLife } from '../../model/answer.js';
import type { Gathered, Network } from '../../model/network.js';
import { ASKED } from '../../model/reason.js';
import type { Clock } from '../../util/clock.js';
import type { PendingFetch } from './fetcher.js';
import { distinct, lackingIn, originOf, partsOf } from './origins/parts.js';
import type { PersistentCache } from './persistent-cache.js';
import type { Statistics } from './statistics.js';

interface ReceiverListener {
  /** An answer came from a peer. It is counted, and not yet offered to the cache. */
  fetched(fetched: Fetched, request: PendingFetch): void;
  admitted(): void;
}

/** Counts the answers that come from peers, and offers them to the cache. */
export class Receiver {
  private isStopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
    private readonly persistentCache: PersistentCache,
    private readonly statistics: Statistics,
    private readonly listener: ReceiverListener,
  ) {}

  /** An answer that is still on its way must not be written to a closed store. */
  stop(): void {
    this.isStopped = true;
  }

  /** Joins new parts to those that the query's entry has. The `absent` origins no longer have any. */
  receive(
    request: PendingFetch,
    { parts = [], absent = [], missing = [] }: Partial<Gathered>,
  ): Entry | undefined {
    const { cache } = this.persistentCache;
    const { query, reason, implicit, references } = request;
    for (const fetched of parts) this.count(fetched, request);
    if (implicit && parts.length > 0) this.statistics.current.prefetches++;
    if (this.isStopped || isFileQuery(query)) return undefined;

    const now = this.clock.now();
    const old = cache.withKey(query.key);
    const superseded = [...absent, ...parts.map(originOf)];
    const oldParts = old ? partsOf(old) : [];
    const others = oldParts.filter((part) => !superseded.includes(originOf(part)));
    const hasChanged = parts.length > 0 || others.length < oldParts.length;
    const isFresh = ({ freshUntil }: { readonly freshUntil: number }): boolean => freshUntil > now;
    // An own device's expired part stays, so that no stranger's data takes its place while it is away.
    const all = [...parts, ...others].filter(
      (part) => isFresh(part) || this.network.isOwnDevice(originOf(part)),
    );
    if (!all.some(isFresh)) {
      // A part that ran out on its way takes nothing back, so an expired copy stays for those who accept one.
      const isTakenBack = absent.length > 0 || parts.some(({ answer }) => hasNoLife(answer));
      if (old && hasChanged && (isTakenBack || isFresh(old))) cache.drop(old, 'invalidated', now);
      return undefined;
    }
    const wasLacking = old ? lackingIn(old) : [];
    // One that never replied is waited for until the other parts are all fetched anew.
    const lacking = distinct(others.some(isFresh) ? [...missing, ...wasLacking] : missing).filter(
      (origin) => !absent.includes(origin) && !all.some((part) => originOf(part) === origin),
    );
    if (!hasChanged && lacking.length === wasLacking.length) return old;

    const unusedIn = implicit && references === 0 ? this.statistics.current : undefined;
    const metadata =
      reason !== ASKED || request.private ? { reason, private: request.private, unusedIn } : undefined;
    const latencyMs = Math.max(0, ...parts.map((part) => part.latencyMs));
    const entry = this.persistentCache.admit(query, all, { latencyMs, references, metadata, lacking }, now);
    this.listener.admitted();
    return entry;
  }

  /** Keeps the fact that nobody has anything on a query, unless there is an entry for it. */
  receiveNothing({ query, reason, references, private: isPrivate }: PendingFetch): void {
    if (this.isStopped || isFileQuery(query) || this.persistentCache.cache.withKey(query.key)) return;
    const metadata = { reason, private: isPrivate, unusedIn: undefined };
    this.persistentCache.admit(query, [], { latencyMs: 0, references, metadata }, this.clock.now());
  }

  private count(fetched: Fetched, request: PendingFetch): void {
    const { reason, implicit, references } = request;
    const { sizeBytes } = fetched.answer;
    this.statistics.countBytes(sizeBytes, reason, implicit);
    if (implicit && references === 0) this.statistics.current.bytesPrefetchedUnused += sizeBytes;
    this.listener.fetched(fetched, request);
  }
}
