import { type Answer, type Fetched, hasNoLife } from '../../model/answer.js';
import { LimitError } from '../../model/errors.js';
import type { FetchOptions, Gathered } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Cancel } from '../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import type { SourceKinds } from '../routing/directory.js';
import { firstWave, type OriginInReach, originsNeeded } from '../routing/origin-selection.js';
import type { Session } from '../session/session.js';
import type { AskerContext } from './attempt.js';
import { HedgedFetch, type Outcome, sourceKindsOf, type Target } from './hedged-fetch.js';

/** Caches announce topics, not queries, so most miss: only this many go before an origin behind relays. */
const EARLY_CACHES = 3;

export interface GatherListener {
  gathered(gathered: Gathered): void;
  failed(error: unknown): void;
}

/** One query's way to all the parts of its answer: the origins in reach, then caches, then the DHT. */
export class ScatterGather {
  private readonly kinds: SourceKinds;
  private readonly startedAt: number;
  private readonly startedAtOnWire: number;
  private readonly parts = new Map<string, Fetched>();
  private readonly missing = new Map<string, OriginInReach | undefined>();
  private readonly absent = new Set<string>();
  private readonly asked = new Set<string>();
  /** An origin whose part expires, or whose link ends, while the query goes on is asked again, but only once. */
  private readonly askedAgain = new Set<string>();
  private readonly open = new Map<OriginInReach, HedgedFetch>();
  private readonly askedCaches = new Set<Session>();
  private copyFetch: HedgedFetch | undefined;
  /** A cache that has given one part, and holds another. */
  private cacheWithMore: string | undefined;
  private limit: string | undefined;
  private lookup: 'not yet' | 'running' | 'done' = 'not yet';
  private state: 'waiting' | 'stepping' | 'must step again' | 'over' = 'waiting';
  private cancelWaits: Cancel[] = [];

  constructor(
    private readonly context: AskerContext,
    private readonly query: Query,
    private readonly options: FetchOptions,
    private readonly listener: GatherListener,
  ) {
    this.kinds = sourceKindsOf(options);
    this.startedAt = context.clock.now();
    this.startedAtOnWire = context.wireClock.now();
  }

  /** Starts it, and looks again after each reply. A fetch may end as it starts, so this loops and does not recurse. */
  advance(): void {
    if (this.state === 'over') return;
    const isNested = this.state !== 'waiting';
    this.state = 'must step again';
    if (isNested) return;
    while (this.mustStep()) this.step();
  }

  fail(error: unknown): void {
    if (this.state === 'over') return;
    this.end();
    this.listener.failed(error);
  }

  private mustStep(): boolean {
    if (this.state !== 'over') this.state = this.state === 'must step again' ? 'stepping' : 'waiting';
    return this.state === 'stepping';
  }

  private step(): void {
    this.stopWaiting();
    const elapsedMs = this.context.wireClock.now() - this.startedAtOnWire;
    const held = this.held();
    const hasData = held.some(({ quads }) => quads.length > 0);
    this.askOrigins(held, elapsedMs);
    if (hasData) for (const fetch of this.open.values()) fetch.hurry();
    if (this.open.size > 0 || this.copyFetch || this.state !== 'stepping') return;
    if (this.askCaches(hasData) || this.awaitMore(hasData, elapsedMs)) return;
    if (this.dropLapsedParts()) this.advance();
    else this.conclude(held, hasData);
  }

  private held(): Answer[] {
    return [...(this.options.held ?? []), ...[...this.parts.values()].map(({ answer }) => answer)];
  }

  private askOrigins(held: readonly Answer[], elapsedMs: number): void {
    const { query, open, asked } = this;
    const { directory, wireClock } = this.context;
    const heedsAbsences = Boolean(this.options.held?.length);
    const unasked = directory
      .originsOf(query, this.kinds)
      .filter((origin) => !asked.has(origin.id) && !(heedsAbsences && directory.absences.has(origin, query)));
    const needed = originsNeeded(query, [...open.keys(), ...unasked], held, directory.isOwnDevice);
    for (const [origin, fetch] of open) {
      if (needed.includes(origin)) continue;
      fetch.cancel();
      open.delete(origin);
      asked.delete(origin.id);
    }
    // A first wave that is slow does not hold up the rest.
    const wave = elapsedMs < TIMING.hedgeMs ? firstWave(query, needed) : needed;
    if (wave.length < needed.length) {
      this.cancelWaits.push(wireClock.after(TIMING.hedgeMs - elapsedMs, () => this.advance()));
    }
    for (const origin of wave) if (!asked.has(origin.id)) this.askOrigin(origin, needed.length === 1);
  }

  private askOrigin(origin: OriginInReach, isOnlyOne: boolean): void {
    const { id } = origin;
    if (this.asked.add(id).size > PEER_LIMITS.originsPerQuery) {
      this.missing.set(id, origin);
      this.advance();
      return;
    }
    const fetch = this.newFetch({ origin: id, earlyCaches: isOnlyOne ? EARLY_CACHES : 0 }, (outcome) => {
      this.open.delete(origin);
      if (outcome.kind === 'missing') {
        this.missing.set(id, origin);
        const inReach = this.context.directory.originsOf(this.query, this.kinds);
        if (!inReach.some((other) => other.id === id)) this.allowAskingAgain(id);
      }
      if (outcome.kind !== 'absent') return;
      this.absent.add(id);
      this.context.directory.absences.add(origin, this.query);
    });
    this.open.set(origin, fetch);
    fetch.advance();
  }

  private allowAskingAgain(origin: string): void {
    if (!this.askedAgain.has(origin)) this.asked.delete(origin);
    this.askedAgain.add(origin);
  }

  /** Caches stand in for origins that are out of reach, when those in reach have nothing. False if none is left. */
  private askCaches(hasData: boolean): boolean {
    const { cacheWithMore, askedCaches } = this;
    this.cacheWithMore = undefined;
    if (hasData && cacheWithMore === undefined) return false;
    const caches = this.context.directory
      .cachesFor(this.query, this.kinds)
      .filter(({ session }) => session.peer === cacheWithMore || (!hasData && !askedCaches.has(session)));
    // This node knows its own data best, and a cache may hold what it has since taken back.
    const known = [this.context.keys.id, ...this.held().map(({ provider }) => provider), ...this.absent];
    const except = [...new Set(known)];
    if (caches.length === 0 || except.length > PEER_LIMITS.originsPerQuery) return false;
    for (const { session } of caches) askedCaches.add(session);
    const fetch = this.newFetch({ except, caches }, (outcome) => {
      this.copyFetch = undefined;
      if (outcome.kind === 'part' && outcome.hasMore) this.cacheWithMore = outcome.fetched.from;
    });
    this.copyFetch = fetch;
    fetch.advance();
    if (this.asked.size > 0 || this.missing.size > 0 || hasData) fetch.hurry();
    return true;
  }

  private newFetch(target: Target, ended: (outcome: Outcome) => void): HedgedFetch {
    const listener = (outcome: Outcome): void => {
      ended(outcome);
      if (outcome.kind === 'missing') this.limit ??= outcome.limit;
      if (outcome.kind === 'part') {
        this.parts.set(outcome.fetched.answer.provider, outcome.fetched);
        this.missing.delete(outcome.fetched.answer.provider);
      }
      this.advance();
    };
    return new HedgedFetch(this.context, this.query, target, this.options, listener, this.startedAt);
  }

  /** Waits if more origins may be about to come, and starts the lookup that might bring them. */
  private awaitMore(hasData: boolean, elapsedMs: number): boolean {
    const { finder, reach, wireClock } = this.context;
    if (this.limit && !hasData) return false;
    const mayLookUp = !hasData && this.kinds.relays && this.kinds.strangers;
    if (mayLookUp && this.lookup === 'not yet' && finder?.mayFind(this.query)) {
      this.lookup = 'running';
      void finder.find(this.query).then(() => {
        this.lookup = 'done';
        this.advance();
      });
    }
    const leftMs = (hasData ? TIMING.dialWaitMs : TIMING.settleMs) - elapsedMs;
    const isSettling = leftMs > 0 && (hasData ? reach.isDialling : reach.isSettling);
    if (!isSettling && !(mayLookUp && this.lookup === 'running')) return false;
    this.cancelWaits.push(reach.listen(() => this.advance()));
    if (isSettling) this.cancelWaits.push(wireClock.after(leftMs, () => this.advance()));
    return true;
  }

  /** Returns whether there was one. An answer with no life at all is good for one use, and never lapses. */
  private dropLapsedParts(): boolean {
    const now = this.context.clock.now();
    const count = this.parts.size;
    for (const [id, { answer, freshUntil }] of this.parts) {
      if (freshUntil > now || hasNoLife(answer)) continue;
      this.parts.delete(id);
      this.missing.set(id, undefined);
      this.allowAskingAgain(id);
    }
    return this.parts.size < count;
  }

  private conclude(held: readonly Answer[], hasData: boolean): void {
    const { directory } = this.context;
    if (this.limit && !hasData) {
      this.fail(new LimitError(this.limit));
      return;
    }
    this.end();
    // One that was silent is not missed if what came later shows that it had nothing to add.
    const missing = [...this.missing].filter(
      ([id, origin]) =>
        !this.absent.has(id) &&
        (!origin || originsNeeded(this.query, [origin], held, directory.isOwnDevice).length > 0),
    );
    if (!hasData) for (const id of directory.ruledOutByExtent(this.query, this.kinds)) this.absent.add(id);
    const isOwn = ({ answer }: Fetched): number => Number(directory.isOwnDevice(answer.provider));
    this.listener.gathered({
      parts: [...this.parts.values()].sort((a, b) => isOwn(b) - isOwn(a)),
      missing: missing.map(([id]) => id),
      absent: [...this.absent],
    });
  }

  private stopWaiting(): void {
    for (const cancel of this.cancelWaits.splice(0)) cancel();
  }

  private end(): void {
    this.state = 'over';
    this.stopWaiting();
    this.copyFetch?.cancel();
    for (const fetch of this.open.values()) fetch.cancel();
  }
}
