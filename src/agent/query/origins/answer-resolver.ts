import type { Entry } from '../../../cache/entry.js';
import type { Answer, Held } from '../../../model/answer.js';
import { LimitError, messageOf, type NoAnswerCode, NoProviderError } from '../../../model/errors.js';
import type { FetchOptions, Gathered, Network } from '../../../model/network.js';
import { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Clock } from '../../../util/clock.js';
import { SECOND_MS } from '../../../util/clock.js';
import type { Result } from '../../reports.js';
import type { Fetcher } from '../fetcher.js';
import type { LocalProviders } from '../local-providers.js';
import type { PersistentCache } from '../persistent-cache.js';
import type { Receiver } from '../receiver.js';
import type { DeviceClaims } from './device-claims.js';
import { heldParts } from './held-parts.js';
import { isOverruled } from './merge-origins.js';
import { compose, distinct, lackingIn, originOf } from './parts.js';

/** After an origin has not replied, queries that have other parts do not wait for it again for this long. */
const SILENCE_MS = 10 * SECOND_MS;
const MAX_REMEMBERED = 1024;
const NOTHING: Gathered = { parts: [], missing: [], absent: [] };
const ANYTHING = new Query(null, null, null);

export interface AnswerOptions extends Omit<FetchOptions, 'held'> {
  /** Asks again for each part that expires by this time. */
  readonly freshPast?: number;
  readonly reason: Reason;
  /** Takes an origin's expired part if it gives no fresh one. */
  readonly allowStale?: boolean;
  /** Caches the answer of this node's own HTTP sources too, since they fail offline as peers do. */
  readonly keepsOwn?: boolean;
  /** Sends nothing. */
  readonly cacheOnly?: boolean;
}

/** What own providers, the cache and the origins in reach have on one query. */
export interface Resolution {
  /** The merge of all parts. Undefined if there is none. */
  readonly held: Held | undefined;
  readonly source: Result['source'];
  readonly stale: boolean;
  /** When the first part that came from a peer or the cache expires. */
  readonly usableUntil: number;
  /** The origins whose part is not in it: they gave none in time, or are out of reach and theirs has expired. */
  readonly missing: readonly string[];
  /** Whether the network was asked. */
  readonly asked: boolean;
  /** Whether all who could be asked said that they have nothing on it, or offer nothing like it. */
  readonly absent: boolean;
  /** Whether an expired part was left out. */
  readonly expired: boolean;
  /** Why one of this node's own providers failed, if one did. */
  readonly ownError: unknown;
  /** Set if a part was refused for its size. */
  readonly refusal: LimitError | undefined;
  /** The cache entries that contain the query. */
  readonly entries: readonly Entry[];
}

function heldOf(answer: Answer | undefined): Held[] {
  return answer ? [{ answer, freshUntil: answer.expiresAt }] : [];
}

/** Offline this is the usual outcome, and its stack would show only the agent's own frames, so none is captured. */
function noAnswer(code: NoAnswerCode, message: string): NoProviderError {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const error = new NoProviderError(message, { code });
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}

/** Puts an answer together from every origin that has a part of it, and asks only for the parts that it lacks. */
export class AnswerResolver {
  private readonly silences = new BoundedMap<string, number>(MAX_REMEMBERED);
  /** By query, the origins that had nothing on it. The network soon asks them again, but nothing is owed by them. */
  private readonly absences = new BoundedMap<string, readonly string[]>(MAX_REMEMBERED);

  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
    private readonly local: LocalProviders,
    private readonly persistentCache: PersistentCache,
    private readonly claims: DeviceClaims,
    private readonly fetcher: Fetcher,
    private readonly receiver: Receiver,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** Asks the origins that did not reply again, since peers have come or gone or the clock was set back. */
  forgetSilences(): void {
    this.silences.clear();
  }

  async resolve(query: Query, options: AnswerOptions, isRetry = false): Promise<Resolution> {
    const { local, network, clock, persistentCache, failed } = this;
    const { cache } = persistentCache;
    const isOffered = local.offers(query);
    const asksOwn = isOffered && !(options.cacheOnly && local.isRemote(query));
    const reply = asksOwn ? await local.ask(query, options.signal) : undefined;
    reply?.errors.forEach(failed);
    const ownFailed = isOffered && (!reply || reply.errors.length > 0);
    if (options.keepsOwn && reply?.answer && !ownFailed && local.isRemote(query))
      this.keepOwn(reply.answer, options);

    const askedAt = clock.now();
    // The cache has an answer of this node's own providers only if it was packed, for a time when they fail.
    const cached = heldParts(cache, query, askedAt).filter(
      (part) => ownFailed || originOf(part) !== network.id,
    );
    const hasPacked = cached.some((part) => originOf(part) === network.id && part.freshUntil > askedAt);
    let own = hasPacked ? [] : heldOf(reply?.answer);
    const fresh = cached.filter(({ freshUntil }) => freshUntil > askedAt);
    const { gathered, asked, refusal } = await this.askForTheRest(query, own, fresh, options);

    const now = clock.now();
    // A part may have run out during the wait for a slow origin, which the second pass does not wait for again.
    const hasRunOut = ({ freshUntil }: Held): boolean => freshUntil > askedAt && freshUntil <= now;
    if (!isRetry && [...own, ...fresh].some(hasRunOut) && options.freshPast === undefined) {
      const again = await this.resolve(query, options, true);
      return { ...again, asked, source: again.held && gathered.parts.length > 0 ? 'peer' : again.source };
    }

    if (own.some(hasRunOut)) own = heldOf((await local.ask(query, options.signal)).answer);

    const replied = [...gathered.absent, ...[...own, ...gathered.parts].map(originOf)];
    const standing = cached.filter((part) => !replied.includes(originOf(part)));
    const current = [...own, ...gathered.parts, ...standing.filter(({ freshUntil }) => freshUntil > now)];
    // The origin of a part that ran out during the wait was never asked, so it cannot count as gone.
    const lapsed = standing.filter(hasRunOut);
    const others = standing.filter((part) => !lapsed.includes(part));
    const expired = [...lapsed, ...this.stillExpected(query, others, current, gathered)];
    const used = options.allowStale ? [...current, ...expired] : current;
    const leftOut = options.allowStale ? [] : expired;
    const entries = cache.containing(query);
    if (options.private) for (const entry of entries) persistentCache.markPrivate(entry);
    const awaited = gathered.missing.concat(leftOut.map(originOf), ...entries.map(lackingIn));
    const missing = distinct(awaited).filter(
      (origin) => !replied.includes(origin) && !used.some((part) => originOf(part) === origin),
    );
    if (ownFailed && !hasPacked && !missing.includes(network.id)) missing.unshift(network.id);
    const isUnanswered = used.length === 0 && missing.length === 0 && !refusal;
    return {
      held: this.merge(query, used, leftOut),
      source: gathered.parts.length > 0 ? 'peer' : used.length > own.length ? 'cache' : 'local',
      stale: used.length > current.length,
      usableUntil: Math.min(...used.slice(own.length).map(({ freshUntil }) => freshUntil)),
      missing,
      asked,
      absent: isUnanswered && (gathered.absent.length > 0 || isOffered || network.canReach(ANYTHING)),
      expired: leftOut.length > 0,
      ownError: reply?.errors[0],
      refusal,
      entries,
    };
  }

  /** Why a resolution brought nothing. */
  errorOf({ key }: Query, { refusal, expired, absent, missing, ownError }: Resolution): Error {
    if (refusal) return refusal;
    const failure = (code: NoAnswerCode, why: string): Error =>
      noAnswer(code, `no provider for ${key}: no peer in reach ${why}`);
    if (expired) {
      const fix = 'accept a stale answer to take it';
      return failure('EXPIRED', `has a fresh answer, and the cached one has expired; ${fix}`);
    }
    if (ownError)
      return failure('UNREACHABLE', `has it, and this node's own provider failed: ${messageOf(ownError)}`);
    if (absent) return failure('ABSENT', 'has it');
    return failure('UNREACHABLE', missing.length > 0 ? 'answered in time' : 'offers it');
  }

  private keepOwn(answer: Answer, options: AnswerOptions): void {
    const { reason, implicit = false, maxBytes = Infinity } = options;
    if (answer.sizeBytes > maxBytes) return;
    const request = {
      query: answer.query,
      reason,
      implicit,
      private: options.private === true,
      references: 0,
    };
    const cost = { from: answer.provider, hops: 0, connectMs: 0, latencyMs: 0 };
    this.receiver.receive(request, { parts: [{ answer, freshUntil: answer.expiresAt, ...cost }] });
  }

  private async askForTheRest(
    query: Query,
    own: readonly Held[],
    fresh: readonly Held[],
    options: AnswerOptions,
  ): Promise<{ gathered: Gathered; asked: boolean; refusal?: LimitError }> {
    const { network, clock, fetcher } = this;
    const { reason, cacheOnly, freshPast = -Infinity } = options;
    const held = [...own, ...fresh.filter((part) => part.freshUntil > freshPast)].map(({ answer }) => answer);
    const unasked =
      held.length > 0 || cacheOnly ? network.origins(query, { held, private: options.private }) : [];
    const absent = this.absences.get(query.key) ?? [];
    const isSilent = !options.implicit && (this.silences.get(query.key) ?? -Infinity) > clock.now();
    // With no part of a peer's in hand, the network is asked even if it knows no origin: it may be dialling one.
    const isSettled = isSilent ? held.length > 0 : held.length > own.length && unasked.length === 0;
    if (cacheOnly || isSettled)
      return {
        gathered: { ...NOTHING, missing: unasked.filter((id) => !absent.includes(id)) },
        asked: false,
      };
    // A copy that lasts no longer than the one that it renews is of no use.
    const renewedUntil = Math.min(...fresh.map(({ freshUntil }) => freshUntil));
    const renews = renewedUntil <= freshPast && renewedUntil < Infinity;
    try {
      // Spelt out, since a spread of options with so many shapes is slow.
      const request: FetchOptions = {
        signal: options.signal,
        implicit: options.implicit,
        maxBytes: options.maxBytes,
        private: options.private,
        pairedOnly: options.pairedOnly,
        demand: options.demand,
        held,
        freshPast: renews ? renewedUntil : undefined,
      };
      const gathered = await fetcher.gather(query, reason, request);
      if (gathered.missing.length > 0 && !options.implicit && options.maxBytes === undefined)
        this.silences.set(query.key, clock.now() + SILENCE_MS);
      if (gathered.absent.length > 0)
        this.absences.set(query.key, [...new Set([...absent, ...gathered.absent])]);
      return { gathered, asked: true };
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      return { gathered: { ...NOTHING, missing: unasked }, asked: true, refusal: error };
    }
  }

  /**
   * The expired parts whose origins the answer still waits for. A stranger that has gone is forgotten once another
   * origin has answered anew, as is one whose part merely lingers in a wider entry.
   */
  private stillExpected(
    query: Query,
    standing: readonly Held[],
    current: readonly Held[],
    gathered: Gathered,
  ): Held[] {
    return standing.filter((part) => {
      if (current.includes(part)) return false;
      const origin = originOf(part);
      if (current.length === 0 || this.network.isOwnDevice(origin) || gathered.missing.includes(origin))
        return true;
      return gathered.parts.length === 0 && part.answer.query.key === query.key;
    });
  }

  private merge(query: Query, used: readonly Held[], expired: readonly Held[]): Held | undefined {
    const { claims } = this;
    const [first] = used;
    if (!first || (used.length === 1 && expired.length === 0 && !isOverruled(first.answer, claims)))
      return first;
    // To `compose`, the parts to use are those that are fresh at this time.
    const parts = [...used, ...expired.map(({ answer }) => ({ answer, freshUntil: -Infinity }))];
    const merged = compose(query, parts, -Number.MAX_VALUE, claims);
    // An own device's expired part may have replaced every triple. That is an expired answer, not an empty one.
    return merged.answer.quads.length === 0 && expired.length > 0 ? undefined : merged;
  }
}
