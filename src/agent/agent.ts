import type { Entry } from '../cache/entry.js';
import { DEFAULT_POLICY, policyNamed } from '../cache/policies/registry.js';
import type { Policy } from '../cache/policy.js';
import type { SemanticCache } from '../cache/semantic-cache.js';
import type { Answer, Fetched } from '../model/answer.js';
import { DaypackError, InputError, messageOf, NoProviderError } from '../model/errors.js';
import { type Point, pointSchema } from '../model/place.js';
import { parseQuery, Query, type QueryInput } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';
import type { Profile } from '../profile/model.js';
import type { Beliefs } from '../rules/assessment.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { StoredHistoryRecord } from '../store/store.js';
import { Alarm } from '../util/alarm.js';
import { type Cancel, type Clock, SECOND_MS } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { observeBeliefs } from './context/beliefs.js';
import { OwnerContext } from './context/owner-context.js';
import { History } from './history/history.js';
import type { AgentOptions, QueryOptions } from './options.js';
import { Budget } from './prefetch/budget.js';
import { describePlan } from './prefetch/plan.js';
import { Planner } from './prefetch/planner.js';
import { Prefetcher } from './prefetch/prefetcher.js';
import { ASKED, type EntryMetadata, metadataOf } from './query/entry-metadata.js';
import { Fetcher, type PendingFetch } from './query/fetcher.js';
import { LocalProviders } from './query/local-providers.js';
import { PersistentCache } from './query/persistent-cache.js';
import { emptyStats, resultOf } from './query/result.js';
import { Sharing } from './query/sharing.js';
import { StandingQueries } from './query/standing-queries.js';
import type { AgentEvents, Explanation, Plan, Result, Status, Update } from './reports.js';

/** The one agent, live or simulated. It touches nothing but the clock, network and store that it is handed. */
export class Agent {
  stats = emptyStats();
  private readonly clock: Clock;
  private readonly events = new Emitter<AgentEvents>();
  private readonly log = new History();
  private readonly context: OwnerContext;
  private readonly policy: Policy;
  private readonly holdings: PersistentCache;
  private readonly cache: SemanticCache;
  private readonly local: LocalProviders;
  private readonly sharing: Sharing;
  private readonly fetcher: Fetcher;
  private readonly budget: Budget;
  private readonly planner: Planner;
  private readonly prefetcher: Prefetcher;
  private readonly standing: StandingQueries;
  private readonly slotEdge: Alarm;
  private readonly saving: Alarm;
  private readonly cancels: Cancel[] = [];
  private prefixes: Prefixes | undefined;
  private savedRecords = 0;
  private stopped = false;

  constructor(private readonly options: AgentOptions) {
    const { clock, network, policy = DEFAULT_POLICY } = options;
    const failed = (error: unknown): undefined => this.failed(error);
    this.clock = clock;
    const context = new OwnerContext(options, this.log, {
      observe: (profile, now) => observeBeliefs(profile, this.cache, now),
      changed: () => this.contextChanged(),
      failed,
    });
    this.context = context;
    this.policy = (typeof policy === 'string' ? policyNamed(policy) : policy)(context);
    this.holdings = new PersistentCache(this.policy, context, options.store, {
      evicted: (query) => {
        this.stats.evictions++;
        this.events.emit('evict', { query });
      },
      changed: () => this.sharing.cacheChanged(),
    });
    const { cache } = this.holdings;
    const local = new LocalProviders(options.providers ?? [], network.id, clock, failed);
    const fetcher = new Fetcher(network, (fetched, flight) => this.landed(fetched, flight));
    const budget = new Budget(options, this.stats);
    const planner = new Planner(options, context, this.log, cache, this.policy);
    [this.cache, this.local, this.fetcher, this.budget, this.planner] = [
      cache,
      local,
      fetcher,
      budget,
      planner,
    ];
    this.sharing = new Sharing(local, options.share === false ? undefined : this.holdings, clock);
    this.prefetcher = new Prefetcher({
      clock,
      network,
      context,
      cache,
      local,
      fetcher,
      planner,
      budget,
      failed,
    });
    this.standing = new StandingQueries({
      network,
      context,
      local,
      failed,
      pushed: (query, fetched, reason, hidden) => {
        const flight = { query, reason, implicit: false, private: hidden, references: 0 };
        cache.invalidate(query, clock.now(), fetched && this.landed(fetched, flight));
      },
    });
    this.slotEdge = new Alarm(clock, () => void (context.refresh() ?? this.watchSlots()));
    this.saving = new Alarm(clock, () => this.saveHistory());
  }

  get profile(): Profile {
    return this.context.profile;
  }

  get usedBytes(): number {
    return this.cache.usedBytes;
  }

  async start(): Promise<void> {
    const { store, network } = this.options;
    const stored = await store?.load();
    for (const { query, at, ...circumstances } of stored?.history ?? []) {
      this.log.record(query, at, circumstances);
      this.policy.recall?.(query, at);
    }
    this.savedRecords = this.log.count;
    this.holdings.restore(stored?.entries ?? [], this.clock.now());
    await this.context.refresh();
    this.cancels.push(
      this.local.onChange(() => {
        this.prefixes = undefined;
        this.sharing.providedChanged();
        this.standing.localChanged();
      }),
      network.serve(this.sharing),
      network.onReach(() => {
        this.context.outages.reachChanged();
        this.prefetcher.reachChanged();
      }),
    );
    this.prefetcher.nudge(0);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.context.invalidate();
    for (const cancel of this.cancels.splice(0)) cancel();
    for (const part of [this.prefetcher, this.standing, this.slotEdge, this.saving]) part.stop();
    this.saveHistory();
  }

  on<Name extends keyof AgentEvents>(name: Name, listener: (event: AgentEvents[Name]) => void): Cancel {
    const cancel = this.events.on(name, listener);
    this.watchSlots();
    return cancel;
  }

  /** Checks a query once, for a caller who will make it often. */
  parse(input: Query | QueryInput): Query {
    if (input instanceof Query) return input;
    this.prefixes ??= { ...this.local.prefixes(), ...this.context.profile.prefixes };
    return parseQuery(input, { prefixes: this.prefixes, location: this.context.motion?.at });
  }

  async query(input: Query | QueryInput, options?: QueryOptions): Promise<Result> {
    const query = this.parse(input);
    const { context } = this;
    let now = this.clock.now();
    if (now >= context.validUntil) {
      if (this.stopped) throw new DaypackError('the agent has stopped');
      const pending = context.refresh();
      if (pending) now = await pending.then(() => this.clock.now());
    }
    const circumstances =
      options?.activity === undefined ? context.circumstances : context.during(options.activity);
    this.stats.requests++;
    this.log.record(query, now, circumstances);
    if (this.options.store) this.saving.setBy(now + SECOND_MS);
    const entry = this.cache.get(query, now);
    if (entry === undefined) return this.miss(query, now, circumstances.private, options);
    this.stats.hits++;
    if (circumstances.private) this.holdings.hide(entry);
    const note = metadataOf(entry);
    if (note?.unusedIn) {
      note.unusedIn.bytesPrefetchedUnused -= entry.sizeBytes;
      note.unusedIn = undefined;
    }
    return this.answered(query, entry.answer, resultOf(query, entry.answer, entry.freshUntil, 'cache'), 0);
  }

  /** Hears the present answer and each change: for as long as `activity` runs, or else until cancelled. */
  subscribe(
    input: Query | QueryInput,
    listener: (update: Update) => void,
    options?: { readonly activity?: string },
  ): Cancel {
    const cancel = this.standing.add({ query: this.parse(input), listener, activity: options?.activity });
    this.watchSlots();
    return cancel;
  }

  setLocation(at: Point): void {
    const checked = pointSchema.safeParse(at);
    if (!checked.success)
      throw new InputError('a location is { lat, lon }, with lat within ±90 and lon within ±180');
    const now = this.clock.now();
    const motion = this.context.moveTo(checked.data, now);
    this.policy.moved?.(motion, now);
    this.planner.moved(motion.at);
    this.situationChanged();
  }

  /** Adds to, or replaces some of, the beliefs held so far. */
  setBeliefs(beliefs: Beliefs): void {
    this.context.setBeliefs(beliefs);
    this.situationChanged();
  }

  setProfile(profile: Profile): void {
    this.prefixes = undefined;
    this.context.setProfile(profile);
    this.sharing.cacheChanged();
    this.situationChanged();
  }

  setRules(rules: RuleSet): void {
    this.context.setRules(rules);
    this.situationChanged();
  }

  /** Says, once it is known, which activity the last query was made in, and that it was made here. */
  labelLastQuery(activity: string): void {
    this.context.interests.affinity.unreadLast();
    this.log.amendLast(this.context.during(activity));
  }

  resetStats(): void {
    this.stats = emptyStats();
    this.budget.restart(this.stats);
  }

  history(): StoredHistoryRecord[] {
    return this.log.since(0);
  }

  async status(): Promise<Status> {
    await this.context.refresh();
    const { policy = DEFAULT_POLICY, network } = this.options;
    const { assessment, motion, beliefs } = this.context;
    const { size: entries, usedBytes, capacityBytes } = this.cache;
    return {
      peerId: network.id,
      now: this.clock.now(),
      policy: typeof policy === 'string' ? policy : 'custom',
      prefetch: this.planner.enabled,
      cache: { entries, usedBytes, capacityBytes },
      stats: { ...this.stats },
      location: motion?.at ?? null,
      place: assessment.place?.name ?? null,
      beliefs,
      activities: assessment.activities,
      subscriptions: this.standing.size,
    };
  }

  async plan(): Promise<Plan> {
    await this.context.refresh();
    const { context, planner, prefetcher, standing, budget } = this;
    return describePlan({ context, planner, prefetcher, standing, budget }, this.clock.now());
  }

  /** `query` may be an entry's key. */
  async explain(query?: Query | QueryInput | string, limit = 50): Promise<Explanation[]> {
    await this.context.refresh();
    return this.holdings.explain(
      typeof query === 'object' ? this.parse(query) : query,
      this.clock.now(),
      limit,
    );
  }

  private async miss(
    query: Query,
    askedAt: number,
    hidden: boolean,
    options: QueryOptions = {},
  ): Promise<Result> {
    const { signal, allowStale } = options;
    const reply = (answer: Answer, expiresAt: number, source: Result['source'], stale = false): Result =>
      this.answered(
        query,
        answer,
        resultOf(query, answer, expiresAt, source, stale),
        this.clock.now() - askedAt,
      );
    const own = this.local.offers(query)
      ? await this.local.answer(query, signal).catch((error: unknown) => this.failed(error))
      : undefined;
    if (own && (own.quads.length > 0 || !this.options.network.canReach(query)))
      return reply(own, own.expiresAt, 'local');
    try {
      const secret = hidden || this.context.interests.isPrivate(query);
      const { answer, freshUntil } = await this.fetcher.fetch(query, ASKED, { signal, private: secret });
      return reply(answer, freshUntil, 'peer');
    } catch (error) {
      const unanswered = error instanceof NoProviderError;
      const old = unanswered && allowStale ? this.cache.peek(query, -Infinity) : undefined;
      if (old) return reply(old.answer, old.freshUntil, 'cache', old.freshUntil <= this.clock.now());
      if (own && unanswered) return reply(own, own.expiresAt, 'local');
      const turnaroundMs = this.clock.now() - askedAt;
      this.prefetcher.nudge();
      this.events.emit('query', { query, result: undefined, answer: undefined, hit: false, turnaroundMs });
      throw error;
    }
  }

  private answered(query: Query, answer: Answer, result: Result, turnaroundMs: number): Result {
    const { stats } = this;
    stats.answered++;
    stats.bytesAsked += answer.sizeBytes;
    if (result.stale) stats.staleAnswers++;
    if (this.prefetcher.listening) this.prefetcher.nudge();
    if (this.events.has('query')) {
      const hit = result.source === 'cache' && !result.stale;
      this.events.emit('query', { query, result, answer, hit, turnaroundMs });
    }
    return result;
  }

  private landed(
    fetched: Fetched,
    { query, reason, implicit, references, private: hidden }: PendingFetch,
  ): Entry | undefined {
    const { stats } = this;
    const { sizeBytes, quads } = fetched.answer;
    const unusedIn = implicit && references === 0 ? stats : undefined;
    stats.bytesFetched += sizeBytes;
    if (implicit) {
      stats.prefetches++;
      stats.bytesPrefetched += sizeBytes;
      if (unusedIn) stats.bytesPrefetchedUnused += sizeBytes;
      this.budget.settle();
    }
    this.events.emit('fetch', { query, fetched, reason });
    // "Nothing matches" speaks for the providers in reach just now, so it is not kept.
    if (this.stopped || (quads.length === 0 && !query.place)) return undefined;
    const note: EntryMetadata | undefined =
      reason !== ASKED || hidden ? { reason, private: hidden, unusedIn } : undefined;
    const entry = this.holdings.admit(fetched, this.clock.now(), references, note);
    if (this.context.profile.beliefs?.length) {
      this.context.invalidate();
      this.situationChanged();
    }
    return entry;
  }

  private situationChanged(): void {
    this.prefetcher.nudge(0);
    this.watchSlots();
  }

  private contextChanged(): void {
    if (this.stopped) return;
    if (this.standing.size > 0 || this.standing.followsSlots) this.standing.reconcile();
    this.watchSlots();
    this.events.emit('context', this.context.assessment);
  }

  /** The rules run at a slot edge only if something waits for it; otherwise the next query runs them. */
  private watchSlots(): void {
    if (this.events.has('context') || this.standing.followsSlots)
      this.slotEdge.setBy(this.context.validUntil);
  }

  private failed(error: unknown): undefined {
    this.events.emit('problem', error instanceof Error ? error : new DaypackError(messageOf(error)));
  }

  private saveHistory(): void {
    if (this.savedRecords < this.log.count)
      this.options.store?.appendHistory(this.log.since(this.savedRecords));
    this.savedRecords = this.log.count;
  }
}
