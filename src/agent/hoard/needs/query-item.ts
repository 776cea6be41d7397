import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { totalBytes } from '../../../files/content/content.js';
import { isFileQuery } from '../../../files/content/queries.js';
import { DaypackError, LimitError } from '../../../model/errors.js';
import { MiB } from '../../../model/limits.js';
import type { Network } from '../../../model/network.js';
import type { Query, QueryInput } from '../../../model/query.js';
import { ASKED } from '../../../model/reason.js';
import type { Activity, Occurrence } from '../../../profile/model.js';
import type { Cancel } from '../../../util/clock.js';
import { patternOf, queryOf } from '../../context/needs.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { LocalProviders } from '../../query/local-providers.js';
import type { AnswerResolver } from '../../query/origins/answer-resolver.js';
import type { Receiver } from '../../query/receiver.js';
import { resultOf } from '../../query/result.js';
import type { Terms } from '../want.js';
import type { Holding, Item, NeedFetchOptions, NeedKind } from './item.js';
import { brokenItem, NOT_HELD } from './item.js';

/** Triples come whole each time, so only an answer up to this size is fetched again just in case it has changed. */
const MAX_RECHECKED_BYTES = MiB;

/** What the queries that are needed use. */
export interface QueryParts {
  readonly network: Network;
  readonly context: OwnerContext;
  readonly cache: SemanticCache;
  readonly local: LocalProviders;
  readonly resolver: AnswerResolver;
  readonly receiver: Receiver;
}

const NO_PLACE =
  'it is about a place, and none is known; give the slot a place with a position, or set the location';

/** The triple patterns and place queries that activities declare. */
export class QueryNeeds implements NeedKind {
  readonly name = 'query';

  constructor(private readonly parts: QueryParts) {}

  itemsOf({ needs }: Activity, slot: Occurrence): Item[] {
    const at = slot.place?.at ?? this.parts.context.motion?.at;
    return needs
      .filter(({ confidence }) => confidence === undefined)
      .map((need) => {
        const query = queryOf(need, at);
        if (!query) return brokenItem(patternOf(need).patternKey, NO_PLACE);
        const { place } = query;
        const input = place && place.kind !== 'in' ? { ...need.query, at: place.at } : need.query;
        return new QueryItem(this.parts, query, input);
      });
  }
}

class QueryItem implements Item {
  readonly name: string;

  constructor(
    private readonly parts: QueryParts,
    readonly query: Query,
    readonly input: QueryInput,
  ) {
    this.name = query.key;
  }

  canReach(): boolean {
    return this.parts.local.isRemote(this.query) || this.parts.network.canReach(this.query);
  }

  async inspect(terms: Pick<Terms, 'private'>): Promise<Holding> {
    const { query } = this;
    const options = { reason: ASKED, cacheOnly: true, allowStale: true, private: terms.private };
    const { held, missing, usableUntil, entries } = await this.parts.resolver.resolve(query, options);
    if (!held) return NOT_HELD;
    const isEmpty = resultOf(query, held, 'cache').quads.length === 0;
    const lacks = `it lacks the part of ${missing.join(', ')}; pack again with that origin in reach`;
    return {
      held: missing.length > 0 ? 'partial' : 'whole',
      weightBytes: totalBytes(entries),
      sizeBytes: held.answer.sizeBytes,
      usableUntil,
      refreshAt: Infinity,
      entries: entries.map(({ answer }) => answer.query),
      remark: missing.length > 0 ? lacks : isEmpty ? 'its provider says that nothing matches' : undefined,
    };
  }

  async fetch(options: NeedFetchOptions): Promise<void> {
    const { parts, query } = this;
    const { reason, signal, maxBytes, explicit, neededUntil } = options;
    if (isFileQuery(query)) throw new DaypackError('it asks for a manifest; declare it as a file instead');
    options.keep(query);
    const rechecks = explicit && this.isSmall();
    const resolution = await parts.resolver.resolve(query, {
      reason,
      signal,
      maxBytes,
      implicit: true,
      keepsOwn: true,
      private: options.private,
      freshPast: rechecks ? Infinity : neededUntil - 1,
    });
    const { held, refusal, source } = resolution;
    if (refusal) throw refusal;
    if (!held) throw parts.resolver.errorOf(query, resolution);
    const takesRoom = source === 'peer' || parts.local.isRemote(query);
    if (takesRoom && held.answer.sizeBytes > maxBytes) throw new LimitError('it is too large');
  }

  /** A push carries the new part, so it goes straight to the cache. */
  watch(changed: () => void, terms: Omit<Terms, 'maxBytes'>): Cancel | undefined {
    const { parts, query } = this;
    if (!this.isSmall()) return undefined;
    const request = { ...terms, query, implicit: true, references: 0 };
    return parts.network.subscribe(
      query,
      (push) => {
        if (push.kind === 'answer') parts.receiver.receive(request, { parts: [push.fetched] });
        else if (push.origin !== undefined) parts.receiver.receive(request, { absent: [push.origin] });
        if (push.kind !== 'answer') changed();
      },
      { private: request.private },
    );
  }

  private isSmall(): boolean {
    return this.parts.cache.containing(this.query).every(({ sizeBytes }) => sizeBytes <= MAX_RECHECKED_BYTES);
  }
}
