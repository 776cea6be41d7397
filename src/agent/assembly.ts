import type { Entry } from '../cache/entry.js';
import { DEFAULT_POLICY, policyNamed } from '../cache/policies/registry.js';
import type { Policy } from '../cache/policy.js';
import type { Departure, SemanticCache } from '../cache/semantic-cache.js';
import { pathOfQuery } from '../files/content/queries.js';
import { FileCache } from '../files/file-cache.js';
import { NO_FILES } from '../files/no-files.js';
import type { FileHost, Files } from '../files/types.js';
import type { Fetched } from '../model/answer.js';
import { DaypackError, messageOf } from '../model/errors.js';
import type { Query } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';
import { emptyProfile } from '../profile/model.js';
import type { Records } from '../store/store.js';
import { NO_RECORDS } from '../store/store.js';
import type { Cancel } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { PageCache } from '../web/pages/page-cache.js';
import type { Pages } from '../web/pages/types.js';
import { observeBeliefs } from './context/beliefs.js';
import { History } from './context/history.js';
import { HistorySaver } from './context/history-saver.js';
import { OwnerContext } from './context/owner-context.js';
import { SlotWatcher } from './context/slot-watcher.js';
import { FileKeeper } from './hoard/file-keeper.js';
import { withHints } from './hoard/hints/hint-giver.js';
import { Hoard } from './hoard/hoard.js';
import type { AgentOptions } from './options.js';
import { Explainer } from './query/explainer.js';
import { ExplicitQueries } from './query/explicit-queries.js';
import type { PendingFetch } from './query/fetcher.js';
import { Fetcher } from './query/fetcher.js';
import { LocalProviders } from './query/local-providers.js';
import { Lookups } from './query/lookup.js';
import { AnswerResolver } from './query/origins/answer-resolver.js';
import { CompletenessCheck } from './query/origins/completeness-check.js';
import { DeviceClaims } from './query/origins/device-claims.js';
import { PersistentCache } from './query/persistent-cache.js';
import { Receiver } from './query/receiver.js';
import { Sharing } from './query/sharing.js';
import { StandingQueries } from './query/standing-queries.js';
import { Statistics } from './query/statistics.js';
import type { AgentEvents } from './reports.js';

/** Makes the parts of one agent, hands each what it uses, and tells each of what the others have done. No part sees it. */
export class Assembly {
  readonly files: Files;
  readonly pages: Pages;
  readonly events = new Emitter<AgentEvents>();
  readonly history = new History();
  readonly context: OwnerContext;
  readonly policy: Policy;
  readonly statistics: Statistics;
  readonly persistentCache: PersistentCache;
  readonly cache: SemanticCache;
  readonly local: LocalProviders;
  private readonly claims: DeviceClaims;
  private readonly completeness: CompletenessCheck;
  private readonly receiver: Receiver;
  private readonly resolver: AnswerResolver;
  readonly queries: ExplicitQueries;
  readonly lookups: Lookups;
  readonly standing: StandingQueries;
  readonly sharing: Sharing;
  readonly explainer: Explainer;
  readonly slots: SlotWatcher;
  private readonly historySaver: HistorySaver | undefined;
  private readonly fileCache: FileCache | undefined;
  readonly hoard: Hoard;
  readonly keeper: FileKeeper;
  private readonly cancels: Cancel[] = [];
  private knownPrefixes: Prefixes | undefined;

  constructor(private readonly options: AgentOptions) {
    const {
      clock,
      network,
      store,
      policy: name = DEFAULT_POLICY,
      zone = 'UTC',
      profile = emptyProfile(zone),
    } = options;
    const { events, history, failed, records } = this;
    const context = new OwnerContext({ ...options, profile }, history, {
      observe: (profile, now) => observeBeliefs(profile, this.cache, now),
      changed: () => this.contextChanged(),
      failed,
    });
    const policy = (typeof name === 'string' ? policyNamed(name) : name)(context);
    const statistics = new Statistics(options);
    const persistentCache = new PersistentCache(
      options.cacheBytes,
      policy,
      store,
      network,
      context.interests,
      {
        departed: (entry, why, now) => this.departed(entry, why, now),
        changed: () => this.sharing.cacheChanged(),
      },
    );
    const { cache } = persistentCache;
    const local = new LocalProviders(options.providers ?? [], network.id, clock, failed, options.public);
    const claims = new DeviceClaims(network, persistentCache);
    const completeness = new CompletenessCheck(network, local, persistentCache, claims);
    const receiver = new Receiver(clock, network, persistentCache, statistics, {
      fetched: (fetched, request) => this.fetched(fetched, request),
      admitted: () => this.admitted(),
    });
    const fetcher = new Fetcher(network, receiver);
    const resolver = new AnswerResolver(
      clock,
      network,
      local,
      persistentCache,
      claims,
      fetcher,
      receiver,
      failed,
    );
    this.context = context;
    this.policy = policy;
    this.statistics = statistics;
    this.persistentCache = persistentCache;
    this.cache = cache;
    this.local = local;
    this.claims = claims;
    this.completeness = completeness;
    this.receiver = receiver;
    this.resolver = resolver;
    this.queries = new ExplicitQueries(
      clock,
      context,
      history,
      statistics,
      persistentCache,
      completeness,
      resolver,
      events,
      {
        ended: (now) => {
          this.historySaver?.queried(now);
          this.hoard.queried(now);
        },
        unanswered: (query, error, isPrivate) => this.hoard.guesses.unanswered(query, error, isPrivate),
      },
    );
    this.lookups = new Lookups(clock, context, persistentCache, completeness, resolver, receiver);
    this.standing = new StandingQueries(context, {
      clock,
      network,
      local,
      persistentCache,
      receiver,
      claims,
      failed,
    });
    this.sharing = new Sharing(local, options.share === false ? undefined : persistentCache, clock);
    this.explainer = new Explainer(cache, policy, context.interests);
    this.slots = new SlotWatcher(clock, context, () => events.has('context') || this.standing.followsSlots);
    this.historySaver = store && new HistorySaver(clock, history, store);
    const host = this.fileHost();
    this.fileCache = options.content && new FileCache(host, options.content);
    const files = this.fileCache ?? NO_FILES;
    const canReach = (query: Query): boolean => local.offers(query) || network.canReach(query);
    const pages = new PageCache({ ...host, canReach }, files);
    this.files = files;
    this.pages = pages;
    const answers = { cache, persistentCache, local, fetcher, receiver, resolver, policy, statistics };
    this.hoard = new Hoard({
      options,
      clock,
      network,
      context,
      history,
      files,
      pages,
      records,
      failed,
      events,
      ...answers,
    });
    this.keeper = new FileKeeper(options, context, cache, files, this.hoard);
  }

  /** Those of the provided files and the profile. */
  get prefixes(): Prefixes {
    this.knownPrefixes ??= { ...this.local.prefixes(), ...this.context.profile.prefixes };
    return this.knownPrefixes;
  }

  async start(): Promise<void> {
    const { clock, network, store, hints } = this.options;
    const stored = await store?.load();
    this.historySaver?.restore(stored?.history ?? [], this.policy);
    this.persistentCache.restore(stored?.entries ?? [], clock.now());
    await this.context.refresh();
    const hintOptions = { id: network.id, clock, public: this.options.public === true };
    this.cancels.push(
      this.local.onChange(() => this.providedChanged()),
      network.serve(
        hints ? withHints(this.sharing, { ...hintOptions, records: this.records('votes') }) : this.sharing,
      ),
      network.onReach(() => this.reachChanged()),
      clock.onSetBack?.((byMs) => this.clockSetBack(byMs)) ?? (() => {}),
    );
    // The files start first, so that the walk finds the copies restored.
    await this.fileCache?.start();
    this.hoard.start();
  }

  async stop(): Promise<void> {
    this.context.stop();
    this.receiver.stop();
    this.local.stop();
    for (const cancel of this.cancels.splice(0)) cancel();
    this.standing.stop();
    this.slots.stop();
    this.historySaver?.stop();
    await Promise.all([this.hoard.stop(), this.fileCache?.stop()]);
  }

  /** Reports a failure in the background. The agent goes on. */
  private readonly failed = (error: unknown): undefined => {
    const problem =
      error instanceof DaypackError ? error : new DaypackError(messageOf(error), { cause: error });
    this.events.emit('problem', problem);
  };

  /** With no store, records are forgotten. */
  readonly records = (name: string): Records => this.options.store?.records(name) ?? NO_RECORDS;

  private fileHost(): FileHost {
    const { cache, local, context, records, failed } = this;
    const { clock, network, share } = this.options;
    return {
      clock,
      network,
      cache,
      records,
      failed,
      shares: share !== false,
      provide: async (query, signal) => (local.offers(query) ? local.answer(query, signal) : undefined),
      isPrivate: (query) => context.isPrivateWant(query, undefined),
      asked: async (query) => {
        this.hoard.giveWay();
        const use = await this.queries.count(query);
        const isHeld = (): boolean => this.files.survey(pathOfQuery(query) ?? '').held === 'whole';
        if (this.events.has('open')) this.events.emit('open', { query, hit: use.hit || isHeld() });
        return use;
      },
      missed: (query, error, isPrivate) => {
        this.events.emit('miss', { query, error });
        this.hoard.guesses.unanswered(query, error, isPrivate);
      },
      fetched: (bytes, reason) => {
        this.statistics.countBytes(bytes, reason, reason.kind !== 'asked');
        this.hoard.budget.settle();
        if (reason.kind === 'asked') this.hoard.giveWay();
      },
      cacheChanged: () => this.sharing.cacheChanged(),
    };
  }

  private fetched(fetched: Fetched, request: PendingFetch): void {
    this.completeness.fetched(fetched);
    if (request.implicit) this.hoard.budget.settle();
    this.hoard.guesses.fetched(fetched, request);
    this.events.emit('fetch', { query: request.query, fetched, reason: request.reason });
    this.policy.fetched?.(fetched);
  }

  /** The new answer may be one that a belief is read from. */
  private admitted(): void {
    if (!this.context.profile.beliefs?.length) return;
    this.context.invalidate();
    this.situationChanged();
  }

  private departed(entry: Entry, why: Departure, now: number): void {
    this.fileCache?.departed(entry);
    if (this.options.explainsDepartures !== false) this.explainer.departed(entry, why, now);
    this.hoard.departed(entry);
    if (why !== 'evicted') return;
    this.statistics.current.evictions++;
    this.events.emit('evict', { query: entry.answer.query });
  }

  resize(cacheBytes: number): void {
    this.context.capacityBytes = cacheBytes;
    this.cache.resize(cacheBytes, this.options.clock.now());
    this.hoard.providersChanged();
    this.hoard.wishesChanged();
  }

  profileChanged(): void {
    this.knownPrefixes = undefined;
    // The profile says which cached answers are private.
    this.sharing.cacheChanged();
    this.situationChanged();
  }

  /** The profile, the rules, the beliefs or the location were set. */
  situationChanged(): void {
    this.hoard.situationChanged();
    this.slots.watch();
  }

  private contextChanged(): void {
    this.hoard.contextChanged();
    this.standing.contextChanged();
    this.slots.watch();
    this.events.emit('context', this.context.assessment);
  }

  private providedChanged(): void {
    this.knownPrefixes = undefined;
    this.completeness.originsChanged();
    this.sharing.providedChanged();
    this.hoard.providersChanged();
    this.standing.providedChanged();
  }

  private reachChanged(): void {
    this.resolver.forgetSilences();
    this.completeness.originsChanged();
    this.claims.reachChanged();
    this.hoard.reachChanged();
  }

  /** Keeps expiry and activities right. Time that has passed still counts. */
  private clockSetBack(byMs: number): void {
    this.persistentCache.shiftExpiry(-byMs);
    this.context.invalidate();
    // The clock is still being read, so the others hear of it afterwards.
    queueMicrotask(() => {
      this.resolver.forgetSilences();
      this.hoard.clockSetBack();
      this.situationChanged();
    });
  }
}
