import type { Entry } from '../../cache/entry.js';
import { fileQuery } from '../../files/content/queries.js';
import type { Files } from '../../files/types.js';
import type { Query } from '../../model/query.js';
import type { Reason } from '../../model/reason.js';
import type { Profile } from '../../profile/model.js';
import type { Emitter } from '../../util/emitter.js';
import type { PageCache } from '../../web/pages/page-cache.js';
import { LinkWatcher } from '../context/link-watcher.js';
import type { PackOptions, PackReport, Verdict } from '../pack-report.js';
import type { Fetcher } from '../query/fetcher.js';
import type { PersistentCache } from '../query/persistent-cache.js';
import type { Receiver } from '../query/receiver.js';
import type { AgentEvents, Intention } from '../reports.js';
import { Attempts } from './attempts.js';
import { Budget } from './budget.js';
import { FileChoice } from './files/file-choice.js';
import type { Listing } from './files/selector.js';
import { Wishes } from './files/wishes.js';
import type { GuessParts } from './guesses/guesses.js';
import { Guesses } from './guesses/guesses.js';
import { NeedList } from './need-list.js';
import { intentionsOf } from './needs/assess.js';
import { declaredNeeds, engagementsBetween } from './needs/declared.js';
import type { NeedKind } from './needs/item.js';
import { Needs } from './needs/needs.js';
import { QueryNeeds } from './needs/query-item.js';
import { Watches } from './needs/watches.js';
import { checkedSpan } from './pack-options.js';
import { Reporter } from './reporter.js';
import { VerdictWatcher } from './verdict-watcher.js';
import { AFTER_QUERY_MS, HoardWalk } from './walk.js';

export interface HoardParts
  extends Omit<GuessParts, 'budget' | 'attempts' | 'files' | 'fetcher' | 'isRuledOut'> {
  readonly persistentCache: PersistentCache;
  readonly fetcher: Fetcher;
  readonly receiver: Receiver;
  readonly files: Files;
  readonly pages: PageCache;
  readonly events: Emitter<AgentEvents>;
}

/** All that is fetched ahead of time. It makes the walk and its sources of wants, and wakes it when something changes. */
export class Hoard {
  readonly budget: Budget;
  readonly guesses: Guesses;
  readonly reporter: Reporter;
  readonly wishes: Wishes;
  readonly list: NeedList;
  readonly walk: HoardWalk;
  readonly choice: FileChoice | undefined;
  readonly verdicts: VerdictWatcher;
  /** What has to happen before the owner is given a verdict, such as looking at a calendar. */
  readonly checks = new Set<() => Promise<void>>();
  private readonly attempts: Attempts;
  private readonly needs: Needs;
  private readonly watches: Watches;
  private readonly link: LinkWatcher | undefined;
  private isStarted = false;
  private hold: string | undefined;
  private profile: Profile | undefined;

  constructor(private readonly parts: HoardParts) {
    const { options, clock, network, context, cache, persistentCache, statistics, files, fetcher, failed } =
      parts;
    const budget = new Budget(options, statistics, cache);
    const attempts = new Attempts(clock);
    this.budget = budget;
    this.attempts = attempts;
    this.wishes = new Wishes(clock, parts.records);
    const isRuledOut = (query: Query, reason: Reason): boolean =>
      this.choice?.isRuledOut(query, reason) === true;
    this.guesses = new Guesses({ ...parts, budget, attempts, isRuledOut });
    const { planner } = this.guesses;
    this.choice =
      options.content &&
      new FileChoice({ ...parts, budget, attempts, wishes: this.wishes }, planner.enabled, {
        needsChanged: () => this.needsChanged(),
        sourcesChanged: () => this.providersChanged(),
        wakeBy: (at) => this.wakeBy(at),
        freed: (path) => this.freed(path),
      });
    this.list = new NeedList(
      clock,
      context,
      cache,
      files,
      parts.pages,
      this.wishes.pins,
      this.choice?.selector,
      new QueryNeeds(parts),
    );
    this.watches = new Watches((id) => {
      attempts.markChanged(id);
      this.needsChanged();
    }, failed);
    const horizonMs = planner.uses('needs') ? (options.horizonMs ?? 0) : undefined;
    this.needs = new Needs(
      clock,
      context,
      persistentCache,
      files,
      this.list,
      attempts,
      this.watches,
      parts.records('pack'),
      horizonMs,
    );
    this.reporter = new Reporter(options, context, cache, files, attempts);
    this.verdicts = new VerdictWatcher(clock, parts.events, () => this.verdict(), failed);
    const sources = [this.needs, this.guesses, ...(this.choice ? [this.choice.suggestions] : [])];
    this.walk = new HoardWalk(clock, context, fetcher, budget, attempts, sources, {
      ended: () => this.verdicts.look(),
      failed,
    });
    const learnsLink = planner.uses('gap') || planner.estimates;
    this.link = learnsLink ? new LinkWatcher(clock, network, context.link, () => this.wake()) : undefined;
  }

  start(): void {
    this.needs.start();
    this.wishes.load();
    this.choice?.start();
    this.guesses.misses.list.load();
    this.link?.start(this.parts.records('link'));
    this.isStarted = true;
    if (this.needs.isActive) this.choice?.lookForNames();
    this.wake();
  }

  async stop(): Promise<void> {
    this.link?.stop();
    this.choice?.stop();
    this.verdicts.stop();
    this.watches.follow([]);
    await this.walk.stop();
  }

  addKind(kind: NeedKind): void {
    this.list.kinds.add(kind);
    this.needsChanged();
  }

  async pack(options: PackOptions = {}): Promise<PackReport> {
    const { clock, context } = this.parts;
    const spanMs = checkedSpan(options, this.parts.options.horizonMs);
    const { check, verify = true, maxChosen = Infinity, signal, onProgress } = options;
    const asksSources = verify || !check;
    if (asksSources) await Promise.all(Array.from(this.checks, (task) => task()));
    await context.ready();
    signal?.throwIfAborted();
    const from = clock.now();
    const until = from + spanMs;
    if (!check) {
      // A span with too many needs is refused before it is remembered.
      await declaredNeeds(context, this.list.kinds, engagementsBetween(context, from, until));
      this.needs.keepUntil(until);
    }
    if (asksSources) await this.choice?.check(() => this.listing(until), signal);
    if (!check) await this.walk.pack({ until, onProgress }, signal);
    return this.reporter.report(await this.listing(until), from, until, verify, maxChosen);
  }

  /** The running check, which asks no source and reads no file. */
  async verdict(): Promise<Verdict> {
    const { ready, verdict, headline, needCount, warnings, sources } = await this.pack({
      check: true,
      verify: false,
      maxChosen: 0,
    });
    return { ready, verdict, headline, needCount, warnings, sources };
  }

  /** The needs that are kept, or those of a longer span. */
  async listing(until = -Infinity): Promise<Listing> {
    await this.parts.context.ready();
    const keptUntil = this.needs.until;
    return this.list.between(this.parts.clock.now(), Math.max(until, keptUntil), until > keptUntil);
  }

  async intentions(): Promise<Intention[]> {
    const { needs } = this.guesses.planner.uses('needs') ? await this.listing() : { needs: [] };
    const needed = intentionsOf(await this.reporter.assess(needs, false));
    const names = new Set(needed.map(({ query }) => query));
    const guessed = this.guesses.intentions(this.parts.clock.now()).filter(({ query }) => !names.has(query));
    return [...needed, ...guessed, ...(this.choice?.suggestions.intentions() ?? [])];
  }

  /** The owner has no use for a file or a folder just now. */
  freed(path: string): void {
    this.wishes.free(path);
    this.guesses.misses.list.delete(fileQuery(path).key);
    this.wishesChanged();
  }

  wishesChanged(): void {
    this.choice?.selector.expire();
    this.walk.interrupt();
    this.needsChanged();
  }

  /** The owner waits for a file, so the guesses leave the link to it. */
  giveWay(): void {
    if (this.choice?.suggestions.giveWay(this.attempts.running)) this.walk.interrupt();
  }

  /** This runs on every hit, so it must be cheap. */
  queried(now: number): void {
    if (!this.guesses.planner.enabled) return;
    this.guesses.misses.queried();
    this.walk.wakeBy(now + AFTER_QUERY_MS);
  }

  /** Peers have come or gone, or one answers again. */
  reachChanged(): void {
    this.link?.reachChanged();
    if (this.needs.isActive) this.choice?.lookForNames();
    this.providersChanged();
    if (this.guesses.reachChanged()) this.wake();
  }

  /** What failed may now succeed. */
  providersChanged(): void {
    this.attempts.retryAll();
    this.needsChanged();
  }

  /** The profile, the rules, the beliefs or the location were set. The rules have yet to run. */
  situationChanged(): void {
    this.needs.isChanged = true;
    this.wake();
    // A download may run for hours, so a round cannot be left to notice a change by itself.
    if (this.walk.isBusy && this.needs.isActive) void this.parts.context.refresh();
  }

  /** The rules have run. */
  contextChanged(): void {
    const { assessment, profile } = this.parts.context;
    if (assessment.hold === this.hold && profile === this.profile) return;
    this.hold = assessment.hold;
    this.profile = profile;
    if (!this.needs.isActive) return;
    this.walk.interrupt();
    if (this.isStarted) this.choice?.lookForNames();
    this.needsChanged();
  }

  clockSetBack(): void {
    this.attempts.clear();
    this.guesses.clockSetBack();
    this.reachChanged();
  }

  departed(entry: Entry): void {
    if (entry.pinned && !this.walk.isBusy) this.providersChanged();
  }

  private needsChanged(): void {
    this.needs.isChanged = true;
    this.wakeBy(Infinity);
  }

  /** Wakes the walk by this time, or when the needs are due. */
  private wakeBy(at: number): void {
    if (!this.isStarted) return;
    this.walk.wakeBy(Math.min(at, this.needs.dueAt));
    this.verdicts.look();
  }

  private wake(): void {
    if (this.isStarted && (this.guesses.planner.enabled || this.needs.isActive))
      this.walk.wakeBy(this.parts.clock.now());
  }
}
