import { DEFAULT_POLICY, policyNamed } from '../cache/policies/registry.js';
import type { Policy } from '../cache/policy.js';
import type { SemanticCache } from '../cache/semantic-cache.js';
import type { Fetched } from '../model/answer.js';
import { DaypackError, messageOf } from '../model/errors.js';
import type { Network } from '../model/network.js';
import { parseQuery, Query, type QueryInput } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';
import { emptyProfile } from '../profile/model.js';
import { NO_RECORDS, type Records } from '../store/store.js';
import type { Clock } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { observeBeliefs } from './context/beliefs.js';
import { OwnerContext } from './context/owner-context.js';
import { FilesPart } from './files/files-part.js';
import type { Files } from './files/types.js';
import { History } from './history/history.js';
import type { AgentOptions } from './options.js';
import type { AgentPart } from './part.js';
import { Fetcher } from './query/fetcher.js';
import { Intake } from './query/intake.js';
import { LocalProviders } from './query/local-providers.js';
import { AnswerResolver } from './query/origins/answer-resolver.js';
import { CompletenessCheck } from './query/origins/completeness-check.js';
import { DeviceClaims } from './query/origins/device-claims.js';
import { PersistentCache } from './query/persistent-cache.js';
import { emptyStats } from './query/result.js';
import type { AgentEvents, Reason } from './reports.js';

/** The state that all parts of an agent share, and the way in which they hear of each other. */
export class AgentCore {
  readonly clock: Clock;
  readonly network: Network;
  readonly events = new Emitter<AgentEvents>();
  readonly history = new History();
  readonly context: OwnerContext;
  readonly policy: Policy;
  readonly persistentCache: PersistentCache;
  readonly cache: SemanticCache;
  readonly local: LocalProviders;
  readonly fetcher = new Fetcher(this);
  readonly intake = new Intake(this);
  readonly resolver = new AnswerResolver(this);
  readonly completeness = new CompletenessCheck(this);
  readonly claims: DeviceClaims;
  readonly files: Files;
  readonly parts: AgentPart[] = [this.resolver, this.completeness];
  stats = emptyStats();
  stopped = false;
  /** The parts with a `queried` hook, listed apart so that a hit does not visit the others. */
  private readonly queryListeners: AgentPart[] = [];
  private knownPrefixes: Prefixes | undefined;

  constructor(readonly options: AgentOptions) {
    const { clock, network, policy = DEFAULT_POLICY, zone = 'UTC', profile = emptyProfile(zone) } = options;
    this.clock = clock;
    this.network = network;
    this.context = new OwnerContext({ ...options, profile }, this.history, {
      observe: (profile, now) => observeBeliefs(profile, this.cache, now),
      changed: () => this.contextChanged(),
      failed: this.failed,
    });
    this.policy = (typeof policy === 'string' ? policyNamed(policy) : policy)(this.context);
    this.persistentCache = new PersistentCache(this);
    this.cache = this.persistentCache.cache;
    this.local = new LocalProviders(options.providers ?? [], network.id, clock, this.failed, options.public);
    this.claims = this.add(new DeviceClaims(this));
    // Files start before the parts that fetch, so that those find the copies restored.
    this.files = this.add(new FilesPart(this)).files;
  }

  /** Parts hear each hook in the order in which they were added. */
  add<Part extends AgentPart>(part: Part): Part {
    this.parts.push(part);
    if (part.queried) this.queryListeners.push(part);
    return part;
  }

  /** Reports a failure in the background. The agent goes on. */
  readonly failed = (error: unknown): undefined => {
    const problem =
      error instanceof DaypackError ? error : new DaypackError(messageOf(error), { cause: error });
    this.events.emit('problem', problem);
  };

  /** A part's own records in the store. With no store they are forgotten. */
  records(name: string): Records {
    return this.options.store?.records(name) ?? NO_RECORDS;
  }

  /** Those of the provided files and the profile. */
  get prefixes(): Prefixes {
    this.knownPrefixes ??= { ...this.local.prefixes(), ...this.context.profile.prefixes };
    return this.knownPrefixes;
  }

  parse(input: Query | QueryInput): Query {
    if (input instanceof Query) return input;
    return parseQuery(input, { prefixes: this.prefixes, location: this.context.motion?.at });
  }

  /** Brings the context up to date before a request. Returns a promise only if the rules engine has to run. */
  ready(): Promise<void> | undefined {
    if (this.stopped) throw new DaypackError('the agent has stopped', { code: 'STOPPED' });
    return this.context.refresh();
  }

  /** Takes room in the cache for a file or folder; see `PersistentCache.hold`. */
  hold(fetched: Fetched, claim: { readonly reason: Reason; readonly private: boolean }): boolean {
    return this.persistentCache.hold(fetched, { ...claim, unusedIn: undefined }, this.clock.now());
  }

  release(query: Query): void {
    this.persistentCache.release(query, this.clock.now());
  }

  /** Counts an explicit request that is not made through `query`, such as one for a file. */
  async asked(query: Query): Promise<{ readonly private: boolean }> {
    await this.ready();
    const { circumstances } = this.context;
    const now = this.clock.now();
    this.stats.requests++;
    this.history.record(query, now, circumstances);
    const entry = this.cache.get(query, now);
    if (entry) {
      this.stats.hits++;
      this.stats.answered++;
      this.stats.bytesAsked += entry.sizeBytes;
      if (circumstances.private) this.persistentCache.markPrivate(entry);
    }
    this.queried(now);
    return { private: circumstances.private || this.context.interests.isPrivate(query) };
  }

  /** An explicit request got no fresh and whole answer. */
  unanswered(query: Query, error?: unknown, isPrivate = this.context.circumstances.private): void {
    for (const part of this.parts)
      part.unanswered?.(query, error, isPrivate || this.context.interests.isPrivate(query));
  }

  /** Counts bytes of files that came from peers. */
  countFetched(bytes: number, reason: Reason): void {
    this.intake.countBytes(bytes, reason, reason.kind !== 'asked');
    for (const part of this.parts) part.bytesFetched?.();
  }

  queried(now: number): void {
    for (const part of this.queryListeners) part.queried?.(now);
  }

  situationChanged(): void {
    for (const part of this.parts) part.situationChanged?.();
  }

  profileChanged(): void {
    this.knownPrefixes = undefined;
    // The profile says which cached answers are private.
    this.cacheChanged();
    this.situationChanged();
  }

  providedChanged(): void {
    this.knownPrefixes = undefined;
    for (const part of this.parts) part.providedChanged?.();
  }

  reachChanged(): void {
    for (const part of this.parts) part.reachChanged?.();
  }

  cacheChanged(): void {
    for (const part of this.parts) part.cacheChanged?.();
  }

  private contextChanged(): void {
    if (this.stopped) return;
    for (const part of this.parts) part.contextChanged?.();
    this.events.emit('context', this.context.assessment);
  }
}
