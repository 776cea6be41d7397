import { DaypackError, LimitError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import type { Query, QueryInput } from '../../model/query.js';
import type { Activity, Need, Occurrence } from '../../profile/model.js';
import type { Cancel } from '../../util/clock.js';
import { patternOf, queryOf } from '../context/needs.js';
import type { AgentCore } from '../core.js';
import { ASKED } from '../query/entry-metadata.js';
import type { PendingFetch } from '../query/fetcher.js';
import { isFileQuery } from '../query/pin-table.js';
import { resultOf } from '../query/result.js';
import type { Holding, NeedFetchOptions, NeedKind, NeedTerms, PackItem } from './types.js';

/** Triples come whole each time, so only an answer up to this size is fetched again just in case it has changed. */
const MAX_RECHECKED_BYTES = MiB;
const NOT_HELD: Holding = { held: 'none', usableUntil: -Infinity, refreshAt: Infinity, entries: [] };

/** The triple patterns and place queries that activities declare. */
export class QueryNeeds implements NeedKind {
  readonly name = 'query';

  constructor(private readonly core: AgentCore) {}

  itemsOf({ needs }: Activity, slot: Occurrence): PackItem[] {
    const at = slot.place?.at ?? this.core.context.motion?.at;
    return needs
      .filter(({ confidence }) => confidence === undefined)
      .map((need) => {
        const query = queryOf(need, at);
        if (!query) return placelessItem(need);
        const { place } = query;
        const input = place && place.kind !== 'in' ? { ...need.query, at: place.at } : need.query;
        return new QueryItem(this.core, query, input);
      });
  }
}

function placelessItem(need: Need): PackItem {
  const remark =
    'it is about a place, and none is known; give the slot a place with a position, or set the location';
  return {
    name: patternOf(need).patternKey,
    inspect: async () => ({ ...NOT_HELD, remark }),
    fetch: () => Promise.reject(new DaypackError(remark)),
    canReach: () => false,
  };
}

class QueryItem implements PackItem {
  readonly name: string;

  constructor(
    private readonly core: AgentCore,
    private readonly query: Query,
    readonly input: QueryInput,
  ) {
    this.name = query.key;
  }

  canReach(): boolean {
    return this.core.local.isRemote(this.query) || this.core.network.canReach(this.query);
  }

  async inspect(terms: Pick<NeedTerms, 'private'>): Promise<Holding> {
    const { query } = this;
    const options = { reason: ASKED, cacheOnly: true, allowStale: true, private: this.isPrivate(terms) };
    const { held, missing, usableUntil, entries } = await this.core.resolver.resolve(query, options);
    if (!held) return NOT_HELD;
    const isEmpty = resultOf(query, held, 'cache').quads.length === 0;
    const lacks = `it lacks the part of ${missing.join(', ')}; pack again with that origin in reach`;
    return {
      held: missing.length > 0 ? 'partial' : 'whole',
      weightBytes: entries.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0),
      sizeBytes: held.answer.sizeBytes,
      usableUntil,
      refreshAt: Infinity,
      entries: entries.map(({ answer }) => answer.query),
      remark: missing.length > 0 ? lacks : isEmpty ? 'its provider says that nothing matches' : undefined,
    };
  }

  async fetch(options: NeedFetchOptions): Promise<void> {
    const { core, query } = this;
    const { reason, signal, maxBytes, explicit, neededUntil } = options;
    if (isFileQuery(query)) throw new DaypackError('it asks for a manifest; declare it as a file instead');
    options.keep(query);
    const rechecks = explicit && this.isSmall();
    const resolution = await core.resolver.resolve(query, {
      reason,
      signal,
      maxBytes,
      implicit: true,
      keepsOwn: true,
      private: this.isPrivate(options),
      freshPast: rechecks ? Infinity : neededUntil - 1,
    });
    const { held, refusal, source } = resolution;
    if (refusal) throw refusal;
    if (!held) throw core.resolver.errorOf(query, resolution);
    const takesRoom = source === 'peer' || core.local.isRemote(query);
    if (takesRoom && held.answer.sizeBytes > maxBytes) throw new LimitError('it is too large');
  }

  /** A push carries the new part, so it goes straight to the cache. */
  watch(changed: () => void, terms: NeedTerms): Cancel | undefined {
    const { core, query } = this;
    if (!this.isSmall()) return undefined;
    const request = this.requestFor(terms);
    return core.network.subscribe(
      query,
      (push) => {
        if (push.kind === 'answer') core.intake.receive(request, { parts: [push.fetched] });
        else if (push.origin !== undefined) core.intake.receive(request, { absent: [push.origin] });
        if (push.kind !== 'answer') changed();
      },
      { private: request.private },
    );
  }

  private requestFor(terms: NeedTerms): PendingFetch {
    const { query } = this;
    return { query, reason: terms.reason, implicit: true, private: this.isPrivate(terms), references: 0 };
  }

  private isSmall(): boolean {
    return this.core.cache.containing(this.query).every(({ sizeBytes }) => sizeBytes <= MAX_RECHECKED_BYTES);
  }

  private isPrivate(terms: Pick<NeedTerms, 'private'>): boolean {
    return terms.private || this.core.context.interests.isPrivate(this.query);
  }
}
