import { DEFAULT_POLICY } from '../cache/policies/registry.js';
import type { Files } from '../files/types.js';
import { InputError } from '../model/errors.js';
import type { Point } from '../model/place.js';
import { pointSchema } from '../model/place.js';
import type { Provider } from '../model/provider.js';
import type { QueryInput } from '../model/query.js';
import { parseQuery, Query } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';
import type { Profile } from '../profile/model.js';
import type { Beliefs } from '../rules/assessment.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { Records, StoredHistoryRecord } from '../store/store.js';
import type { Cancel } from '../util/clock.js';
import type { Pages } from '../web/pages/types.js';
import { Assembly } from './assembly.js';
import type { NeedKind } from './hoard/needs/item.js';
import type { AgentOptions, QueryOptions } from './options.js';
import type {
  FileExplanation,
  FoundFile,
  Freed,
  KeptItem,
  MissReport,
  PackOptions,
  PackReport,
  RoomReport,
  TurnedDown,
  Verdict,
} from './pack-report.js';
import type { Lookup, LookupOptions } from './query/lookup.js';
import type { AgentEvents, Explanation, Plan, Result, Stats, Status, Update } from './reports.js';

/** The one agent, live or simulated. It touches nothing but the clock, network and store that it is handed. */
export class Agent {
  readonly files: Files;
  readonly pages: Pages;
  private readonly parts: Assembly;

  constructor(private readonly options: AgentOptions) {
    this.parts = new Assembly(options);
    this.files = this.parts.files;
    this.pages = this.parts.pages;
  }

  get profile(): Profile {
    return this.parts.context.profile;
  }

  get prefixes(): Prefixes {
    return this.parts.prefixes;
  }

  get stats(): Stats {
    return this.parts.statistics.current;
  }

  get usedBytes(): number {
    return this.parts.cache.usedBytes;
  }

  get capacityBytes(): number {
    return this.parts.cache.capacityBytes;
  }

  /** A set of records in the agent's store, for a part that lives outside the agent. */
  records(name: string): Records {
    return this.parts.records(name);
  }

  start(): Promise<void> {
    return this.parts.start();
  }

  stop(): Promise<void> {
    return this.parts.stop();
  }

  on<Name extends keyof AgentEvents>(name: Name, listener: (event: AgentEvents[Name]) => void): Cancel {
    const cancel = this.parts.events.on(name, listener);
    this.parts.slots.watch();
    this.parts.hoard.verdicts.look();
    return cancel;
  }

  /** Checks a query once, for a caller who will make it often. */
  parse(input: Query | QueryInput): Query {
    if (input instanceof Query) return input;
    return parseQuery(input, { prefixes: this.prefixes, location: this.parts.context.motion?.at });
  }

  query(input: Query | QueryInput, options?: QueryOptions): Promise<Result> {
    // An `async` method would add two promises to every hit.
    try {
      return this.parts.queries.query(this.parse(input), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Answers one pattern of a larger query; see `Lookups`. */
  lookup(query: Query, options?: LookupOptions): Promise<Lookup> {
    return this.parts.lookups.lookUp(query, options);
  }

  /** Fetches an answer into the cache. That does not count as asking for it, and no budget holds it back. */
  async prefetch(input: Query | QueryInput, options?: { readonly signal?: AbortSignal }): Promise<void> {
    await this.parts.queries.prefetch(this.parse(input), options?.signal);
  }

  /** Drops the cached answers that overlap the query, or all of them, and counts them. Files stay. */
  invalidate(input: Query | QueryInput = {}): number {
    return this.parts.persistentCache.invalidate(this.parse(input), this.options.clock.now());
  }

  /** Adds a provider while running, and returns the way to withdraw it. Closing it is left to the caller. */
  provide(provider: Provider): Cancel {
    return this.parts.local.add(provider);
  }

  /** Fetches the declared needs of the coming hours now, and says whether all will open with no peer in reach. */
  pack(options?: PackOptions): Promise<PackReport> {
    return this.parts.hoard.pack(options);
  }

  /** The verdict as it stands. It asks no peer and reads no file. */
  verdict(): Promise<Verdict> {
    return this.parts.hoard.verdict();
  }

  /** Pins a file, a folder or a page, and fetches it. If that fails the pin stands, unless it is too large. */
  keep(
    target: string,
    options?: Pick<PackOptions, 'signal' | 'onProgress'>,
  ): Promise<{ path: string; sizeBytes: number }> {
    return this.parts.keeper.keep(target, options);
  }

  kept(): Promise<KeptItem[]> {
    return this.parts.keeper.kept();
  }

  /** Unpins and removes the copy. It is not guessed again for a day. */
  free(target: string): Promise<Freed> {
    return this.parts.keeper.free(target);
  }

  /** The files whose paths have these words, best first. It works offline. */
  find(words: string, options?: { readonly limit?: number }): Promise<FoundFile[]> {
    return this.parts.keeper.find(words, options);
  }

  /** Keeps a file or a folder from being chosen for an event, and for all others of its series. */
  turnDown(activity: string, path: string, options?: { readonly undo?: boolean }): void {
    this.parts.keeper.turnDown(activity, path, options);
  }

  turnedDown(): TurnedDown[] {
    return this.parts.hoard.wishes.turnedDown();
  }

  /** What takes the room in the cache, and why. */
  room(): Promise<RoomReport> {
    return this.parts.keeper.room();
  }

  /** Why a file, a folder or a page is here, or is not. */
  explainFile(target: string): Promise<FileExplanation> {
    return this.parts.keeper.explain(target);
  }

  /** Shows a warning beside the verdict, in place of the last one with this key. `undefined` takes it away. */
  setWarning(key: string, text: string | undefined): void {
    if (text === undefined) this.parts.hoard.reporter.warnings.delete(key);
    else this.parts.hoard.reporter.warnings.set(key, text);
    this.parts.hoard.verdicts.look();
  }

  /** Lists a source such as a calendar in the verdict, with the time of its last check. `undefined` takes it away. */
  setChecked(name: string, at: number | undefined): void {
    if (at === undefined) this.parts.hoard.reporter.checkedAt.delete(name);
    else this.parts.hoard.reporter.checkedAt.set(name, at);
  }

  /** Runs a task before each `pack` reads the profile, but not before a check with `verify` off. */
  beforePack(task: () => Promise<void>): Cancel {
    this.parts.hoard.checks.add(task);
    return () => void this.parts.hoard.checks.delete(task);
  }

  /** Makes `pack` and the walk cover another kind of need. */
  addNeedKind(kind: NeedKind): void {
    this.parts.hoard.addKind(kind);
  }

  /** Hears the present answer and each change: for as long as `activity` runs, or else until cancelled. */
  subscribe(
    input: Query | QueryInput,
    listener: (update: Update) => void,
    options?: { readonly activity?: string },
  ): Cancel {
    const cancel = this.parts.standing.add({
      query: this.parse(input),
      listener,
      activity: options?.activity,
    });
    this.parts.slots.watch();
    return cancel;
  }

  setLocation(at: Point): void {
    const checked = pointSchema.safeParse(at);
    if (!checked.success)
      throw new InputError('a location is { lat, lon }, with lat within ±90 and lon within ±180');
    const now = this.options.clock.now();
    const motion = this.parts.context.moveTo(checked.data, now);
    this.parts.policy.moved?.(motion, now);
    this.parts.hoard.guesses.planner.moved(motion.at);
    this.parts.situationChanged();
  }

  /** Adds to, or replaces some of, the beliefs held so far. */
  setBeliefs(beliefs: Beliefs): void {
    this.parts.context.setBeliefs(beliefs);
    this.parts.situationChanged();
  }

  setProfile(profile: Profile): void {
    this.parts.context.setProfile(profile);
    this.parts.profileChanged();
  }

  /** A smaller size evicts what no longer fits, and a larger one fetches what was too large. */
  setCacheBytes(cacheBytes: number): void {
    this.parts.resize(cacheBytes);
  }

  setRules(rules: RuleSet): void {
    this.parts.context.setRules(rules);
    this.parts.situationChanged();
  }

  /** Says, once it is known, which activity the last query was made in, and that it was made here. */
  labelLastQuery(activity: string): void {
    const { context, history } = this.parts;
    context.interests.usage.unreadLast();
    history.amendLast(context.during(activity));
  }

  /** What was asked for in vain and will be fetched at the next contact, latest first. */
  misses(): MissReport[] {
    return this.parts.hoard.guesses.misses.report(this.parts.cache.capacityBytes);
  }

  clearMisses(): number {
    return this.parts.hoard.guesses.misses.list.clear(this.options.clock.now());
  }

  resetStats(): void {
    this.parts.statistics.reset();
    this.parts.hoard.budget.restart();
  }

  history(): StoredHistoryRecord[] {
    return this.parts.history.since(0);
  }

  async status(): Promise<Status> {
    const { context, cache } = this.parts;
    await context.refresh();
    const { clock, network, policy = DEFAULT_POLICY } = this.options;
    const { assessment, motion, beliefs } = context;
    return {
      peerId: network.id,
      now: clock.now(),
      policy: typeof policy === 'string' ? policy : 'custom',
      prefetch: this.parts.hoard.guesses.planner.enabled,
      cache: { entries: cache.size, usedBytes: cache.usedBytes, capacityBytes: cache.capacityBytes },
      stats: { ...this.stats },
      location: motion?.at ?? null,
      place: assessment.place?.name ?? null,
      beliefs,
      activities: assessment.activities,
      subscriptions: this.parts.standing.size,
    };
  }

  async plan(): Promise<Plan> {
    const { context, hoard } = this.parts;
    await context.refresh();
    const now = this.options.clock.now();
    const { likes, dislikes } = context.profile;
    const budgetLeftBytes = Math.max(0, hoard.budget.leftBytes(now));
    const intentions = [...this.parts.standing.intentions(), ...(await hoard.intentions())];
    return { now, beliefs: context.beliefs, desires: { likes, dislikes }, budgetLeftBytes, intentions };
  }

  /** `query` may be an entry's key. */
  async explain(query?: Query | QueryInput | string, limit = 50): Promise<Explanation[]> {
    await this.parts.context.refresh();
    return this.parts.explainer.explain(
      typeof query === 'object' ? this.parse(query) : query,
      limit,
      this.options.clock.now(),
    );
  }
}
