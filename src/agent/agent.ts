import { DEFAULT_POLICY } from '../cache/policies/registry.js';
import { InputError } from '../model/errors.js';
import { type Point, pointSchema } from '../model/place.js';
import type { Provider } from '../model/provider.js';
import type { Query, QueryInput } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';
import type { Profile } from '../profile/model.js';
import type { Beliefs } from '../rules/assessment.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { StoredHistoryRecord } from '../store/store.js';
import type { Cancel } from '../util/clock.js';
import { ClockGuard } from './clock-guard.js';
import { SlotWatcher } from './context/slot-watcher.js';
import { AgentCore } from './core.js';
import { Explainer } from './explainer.js';
import type { Files } from './files/types.js';
import { HistorySaver } from './history-saver.js';
import type { AgentOptions, QueryOptions } from './options.js';
import { FileNeeds } from './pack/file-needs.js';
import { Horizon } from './pack/horizon.js';
import type { NeedKind, PackOptions, PackReport } from './pack/types.js';
import { PageCache } from './pages/page-cache.js';
import { PageNeeds } from './pages/page-needs.js';
import type { Pages } from './pages/types.js';
import type { MissReport } from './prefetch/misses/miss-fetcher.js';
import { Prefetching } from './prefetching.js';
import { ExplicitQueries } from './query/explicit-queries.js';
import { type Lookup, type LookupOptions, lookUp } from './query/lookup.js';
import { emptyStats } from './query/result.js';
import { Sharing } from './query/sharing.js';
import { StandingQueries } from './query/standing-queries.js';
import type { AgentEvents, Explanation, Plan, Result, Stats, Status, Update } from './reports.js';

/**
 * The one agent, live or simulated. It touches nothing but the clock, network and store that it is handed. This
 * class is its public face; the work is done by parts that share an `AgentCore`.
 */
export class Agent {
  readonly pages: Pages;
  private readonly core: AgentCore;
  private readonly queries: ExplicitQueries;
  private readonly historySaver: HistorySaver | undefined;
  private readonly explainer: Explainer;
  private readonly sharing: Sharing;
  private readonly horizon: Horizon;
  private readonly prefetching: Prefetching;
  private readonly standing: StandingQueries;
  private readonly slots: SlotWatcher;
  private readonly cancels: Cancel[] = [];

  constructor(options: AgentOptions) {
    const core = new AgentCore(options);
    const awaitsSlots = (): boolean => core.events.has('context') || this.standing.followsSlots;
    this.core = core;
    this.queries = new ExplicitQueries(core);
    core.add(new ClockGuard(core));
    this.explainer = core.add(new Explainer(core));
    this.historySaver = options.store && core.add(new HistorySaver(core, options.store));
    const shared = options.share === false ? undefined : core.persistentCache;
    this.sharing = core.add(new Sharing(core.local, shared, core.clock));
    this.horizon = core.add(new Horizon(core));
    this.horizon.addKind(core.add(new FileNeeds(core, core.files)));
    const pages = new PageCache(core, core.files);
    this.pages = pages;
    this.horizon.addKind(new PageNeeds(pages));
    this.prefetching = core.add(new Prefetching(core));
    this.standing = core.add(new StandingQueries(core));
    this.slots = core.add(new SlotWatcher(core, awaitsSlots));
  }

  get profile(): Profile {
    return this.core.context.profile;
  }

  get files(): Files {
    return this.core.files;
  }

  get prefixes(): Prefixes {
    return this.core.prefixes;
  }

  get stats(): Stats {
    return this.core.stats;
  }

  get usedBytes(): number {
    return this.core.cache.usedBytes;
  }

  async start(): Promise<void> {
    const { core } = this;
    const stored = await core.options.store?.load();
    this.historySaver?.restore(stored?.history ?? []);
    core.persistentCache.restore(stored?.entries ?? [], core.clock.now());
    await core.context.refresh();
    this.cancels.push(
      core.local.onChange(() => core.providedChanged()),
      core.network.serve(this.prefetching.serve(this.sharing)),
      core.network.onReach(() => core.reachChanged()),
    );
    for (const part of core.parts) await part.start?.();
  }

  async stop(): Promise<void> {
    const { core } = this;
    core.stopped = true;
    core.context.invalidate();
    core.local.stop();
    for (const cancel of this.cancels.splice(0)) cancel();
    await Promise.all(core.parts.map((part) => part.stop?.()));
  }

  on<Name extends keyof AgentEvents>(name: Name, listener: (event: AgentEvents[Name]) => void): Cancel {
    const cancel = this.core.events.on(name, listener);
    this.slots.watch();
    return cancel;
  }

  /** Checks a query once, for a caller who will make it often. */
  parse(input: Query | QueryInput): Query {
    return this.core.parse(input);
  }

  query(input: Query | QueryInput, options?: QueryOptions): Promise<Result> {
    return this.queries.query(input, options);
  }

  /** Answers one pattern of a larger query; see `lookUp`. */
  lookup(query: Query, options?: LookupOptions): Promise<Lookup> {
    return lookUp(this.core, query, options);
  }

  /** Fetches an answer into the cache. That does not count as asking for it, and no budget holds it back. */
  async prefetch(input: Query | QueryInput, options?: { readonly signal?: AbortSignal }): Promise<void> {
    await this.queries.prefetch(this.parse(input), options?.signal);
  }

  /** Drops the cached answers that overlap the query, or all of them, and counts them. Files stay. */
  invalidate(input: Query | QueryInput = {}): number {
    return this.core.persistentCache.invalidate(this.parse(input), this.core.clock.now());
  }

  /** Adds a provider while running, and returns the way to withdraw it. Closing it is left to the caller. */
  provide(provider: Provider): Cancel {
    return this.core.local.add(provider);
  }

  /** Fetches the declared needs of the coming hours now, and says whether all will open with no peer in reach. */
  pack(options?: PackOptions): Promise<PackReport> {
    return this.horizon.pack(options);
  }

  /** Makes `pack` and the horizon cover another kind of need, until cancelled. */
  addNeedKind(kind: NeedKind): Cancel {
    return this.horizon.addKind(kind);
  }

  /** Hears the present answer and each change: for as long as `activity` runs, or else until cancelled. */
  subscribe(
    input: Query | QueryInput,
    listener: (update: Update) => void,
    options?: { readonly activity?: string },
  ): Cancel {
    const cancel = this.standing.add({ query: this.parse(input), listener, activity: options?.activity });
    this.slots.watch();
    return cancel;
  }

  setLocation(at: Point): void {
    const { core } = this;
    const checked = pointSchema.safeParse(at);
    if (!checked.success)
      throw new InputError('a location is { lat, lon }, with lat within ±90 and lon within ±180');
    const now = core.clock.now();
    const motion = core.context.moveTo(checked.data, now);
    core.policy.moved?.(motion, now);
    for (const part of core.parts) part.moved?.(motion.at);
    core.situationChanged();
  }

  /** Adds to, or replaces some of, the beliefs held so far. */
  setBeliefs(beliefs: Beliefs): void {
    this.core.context.setBeliefs(beliefs);
    this.core.situationChanged();
  }

  setProfile(profile: Profile): void {
    this.core.context.setProfile(profile);
    this.core.profileChanged();
  }

  setRules(rules: RuleSet): void {
    this.core.context.setRules(rules);
    this.core.situationChanged();
  }

  /** Says, once it is known, which activity the last query was made in, and that it was made here. */
  labelLastQuery(activity: string): void {
    const { context, history } = this.core;
    context.interests.affinity.unreadLast();
    history.amendLast(context.during(activity));
  }

  /** What was asked for in vain and will be fetched at the next contact, latest first. */
  misses(): MissReport[] {
    return this.prefetching.misses();
  }

  clearMisses(): number {
    return this.prefetching.clearMisses();
  }

  resetStats(): void {
    this.core.stats = emptyStats();
    for (const part of this.core.parts) part.statsReset?.();
  }

  history(): StoredHistoryRecord[] {
    return this.core.history.since(0);
  }

  async status(): Promise<Status> {
    const { context, cache, clock, network, options } = this.core;
    await context.refresh();
    const { policy = DEFAULT_POLICY } = options;
    const { assessment, motion, beliefs } = context;
    return {
      peerId: network.id,
      now: clock.now(),
      policy: typeof policy === 'string' ? policy : 'custom',
      prefetch: this.prefetching.enabled,
      cache: { entries: cache.size, usedBytes: cache.usedBytes, capacityBytes: cache.capacityBytes },
      stats: { ...this.stats },
      location: motion?.at ?? null,
      place: assessment.place?.name ?? null,
      beliefs,
      activities: assessment.activities,
      subscriptions: this.standing.size,
    };
  }

  async plan(): Promise<Plan> {
    await this.core.context.refresh();
    const packing = await this.horizon.intentions();
    const plan = this.prefetching.plan(this.standing);
    const packed = new Set(packing.map(({ query }) => query));
    const others = plan.intentions.filter(({ kind, query }) => kind === 'standing' || !packed.has(query));
    return { ...plan, intentions: [...packing, ...others] };
  }

  /** `query` may be an entry's key. */
  async explain(query?: Query | QueryInput | string, limit = 50): Promise<Explanation[]> {
    await this.core.context.refresh();
    return this.explainer.explain(typeof query === 'object' ? this.parse(query) : query, limit);
  }
}
