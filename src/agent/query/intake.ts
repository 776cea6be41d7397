import type { Entry } from '../../cache/entry.js';
import type { Fetched } from '../../model/answer.js';
import type { Gathered } from '../../model/network.js';
import type { AgentCore } from '../core.js';
import type { Reason } from '../reports.js';
import { ASKED } from './entry-metadata.js';
import type { PendingFetch } from './fetcher.js';
import { distinct, lackingIn, originOf, partsOf } from './origins/parts.js';
import { isFileQuery } from './pin-table.js';

/** Counts what comes from peers, and offers it to the cache. */
export class Intake {
  constructor(private readonly core: AgentCore) {}

  /** Joins new parts to those that the query's entry has. The `absent` origins no longer have any. */
  receive(
    request: PendingFetch,
    { parts = [], absent = [], missing = [] }: Partial<Gathered>,
  ): Entry | undefined {
    const { core } = this;
    const { query, reason, implicit, references } = request;
    for (const fetched of parts) this.count(fetched, request);
    if (implicit && parts.length > 0) core.stats.prefetches++;
    if (core.stopped || isFileQuery(query)) return undefined;

    const now = core.clock.now();
    const old = core.cache.withKey(query.key);
    const superseded = [...absent, ...parts.map(originOf)];
    const oldParts = old ? partsOf(old) : [];
    const others = oldParts.filter((part) => !superseded.includes(originOf(part)));
    const hasChanged = parts.length > 0 || others.length < oldParts.length;
    const isFresh = ({ freshUntil }: { readonly freshUntil: number }): boolean => freshUntil > now;
    // An own device's expired part stays, so that no stranger's data takes its place while it is away.
    const all = [...parts, ...others].filter(
      (part) => isFresh(part) || core.network.isOwnDevice(originOf(part)),
    );
    if (!all.some(isFresh)) {
      if (old && hasChanged) core.cache.drop(old, 'invalidated', now);
      return undefined;
    }
    const wasLacking = old ? lackingIn(old) : [];
    // One that never replied is waited for until the other parts are all fetched anew.
    const lacking = distinct(others.some(isFresh) ? [...missing, ...wasLacking] : missing).filter(
      (origin) => !absent.includes(origin) && !all.some((part) => originOf(part) === origin),
    );
    if (!hasChanged && lacking.length === wasLacking.length) return old;

    const unusedIn = implicit && references === 0 ? core.stats : undefined;
    const metadata =
      reason !== ASKED || request.private ? { reason, private: request.private, unusedIn } : undefined;
    const latencyMs = Math.max(0, ...parts.map((part) => part.latencyMs));
    const entry = core.persistentCache.admit(query, all, { latencyMs, references, metadata, lacking }, now);
    if (core.context.profile.beliefs?.length) {
      core.context.invalidate();
      core.situationChanged();
    }
    return entry;
  }

  countBytes(bytes: number, { kind }: Reason, implicit: boolean): void {
    const { stats, options } = this.core;
    stats.bytesFetched += bytes;
    if (!implicit) return;
    stats.bytesPrefetched += bytes;
    if (kind === 'needs' && options.horizonMs) stats.bytesPacked += bytes;
  }

  private count(fetched: Fetched, request: PendingFetch): void {
    const { core } = this;
    const { query, reason, implicit, references } = request;
    const { sizeBytes } = fetched.answer;
    this.countBytes(sizeBytes, reason, implicit);
    if (implicit && references === 0) core.stats.bytesPrefetchedUnused += sizeBytes;
    for (const part of core.parts) part.fetched?.(fetched, request);
    core.events.emit('fetch', { query, fetched, reason });
    core.policy.fetched?.(fetched);
  }
}
