import { LimitError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { Query } from '../../model/query.js';
import type { Reason } from '../../model/reason.js';
import type { Cancel } from '../../util/clock.js';
import { activityNamed, queryOf, reasonIn } from '../context/needs.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { Intention, Update } from '../reports.js';
import type { FeedSources } from './feed.js';
import { Feed, type FeedTerms } from './feed.js';

interface Request {
  readonly query: Query;
  readonly activity: string | undefined;
  readonly listener: (update: Update) => void;
}

interface Wanted extends FeedTerms {
  readonly listeners: Set<Request>;
  private: boolean;
}

/** Keeps one subscription for each query that a running activity or a caller stands on. */
export class StandingQueries {
  /** Each with whether it was made in a private activity; undefined until the rules have said. */
  private readonly requests = new Map<Request, boolean | undefined>();
  private readonly feeds = new Map<string, Feed>();
  private wanted = new Map<string, Wanted>();

  constructor(
    private readonly context: OwnerContext,
    private readonly sources: FeedSources,
  ) {}

  get size(): number {
    return this.feeds.size;
  }

  /** Whether a slot edge can start or end a subscription. */
  get followsSlots(): boolean {
    if ([...this.requests.keys()].some(({ activity }) => activity !== undefined)) return true;
    return this.context.profile.activities.some(({ needs }) => needs.some((need) => need.standing));
  }

  add(request: Request): Cancel {
    if (this.requests.size >= LIMITS.subscriptions) {
      throw new LimitError(`there are already ${LIMITS.subscriptions} subscriptions; end one first`);
    }
    const { context } = this;
    const pending = context.ready();
    // Nothing is sent until it is known whether a private activity is running.
    const settle = (): void => {
      if (!this.requests.has(request)) return;
      this.requests.set(request, context.circumstances.private);
      this.reconcile();
    };
    this.requests.set(request, undefined);
    if (pending) pending.then(settle).catch(this.sources.failed);
    else settle();
    return () => {
      if (this.requests.delete(request)) this.reconcile();
    };
  }

  intentions(): Intention[] {
    return [...this.wanted.values()].map(({ query, reason }) => {
      const served = this.sources.local.offers(query) || this.sources.network.canReach(query);
      return { query: query.key, kind: 'standing', state: served ? 'subscribed' : 'no provider', reason };
    });
  }

  contextChanged(): void {
    if (this.size > 0 || this.followsSlots) this.reconcile();
  }

  providedChanged(): void {
    for (const feed of this.feeds.values()) feed.askLocal();
  }

  stop(): void {
    for (const feed of this.feeds.values()) feed.close();
    this.feeds.clear();
    this.requests.clear();
    this.wanted.clear();
  }

  /** Opens and closes subscriptions to match the running activities and the callers. */
  private reconcile(): void {
    const before = this.wanted;
    this.wanted = this.findWanted();
    for (const [key, feed] of this.feeds) {
      if (this.wanted.get(key)?.private === feed.terms.private) continue;
      this.feeds.delete(key);
      feed.close();
    }
    for (const [key, wanted] of this.wanted) {
      const feed = this.feeds.get(key);
      if (!feed) {
        this.open(key, wanted);
        continue;
      }
      feed.terms = wanted;
      const joined = [...wanted.listeners].filter((request) => !before.get(key)?.listeners.has(request));
      const { last } = feed;
      if (last) queueMicrotask(() => this.tell(joined, last));
    }
  }

  private findWanted(): Map<string, Wanted> {
    const { profile, assessment, circumstances } = this.context;
    const all = new Map<string, Wanted>();
    const want = (query: Query, reason: Reason): Wanted => {
      const wanted = all.get(query.key) ?? {
        query,
        reason,
        listeners: new Set(),
        private: false,
      };
      wanted.private ||= this.context.isPrivateWant(query, reason.activity);
      all.set(query.key, wanted);
      return wanted;
    };
    for (const activity of assessment.activities) {
      if (!activity.active) continue;
      for (const need of activityNamed(profile, activity.name)?.needs ?? []) {
        const query = need.standing && queryOf(need, activity.slot?.place?.at ?? circumstances.location);
        if (query) want(query, reasonIn(activity, 'standing', `"${activity.name}" follows it while it runs`));
      }
    }
    for (const [request, madeInPrivate] of this.requests) {
      const { query, activity } = request;
      if (madeInPrivate === undefined) continue;
      if (activity !== undefined && !circumstances.activities.includes(activity)) continue;
      const wanted = want(query, { kind: 'standing', text: 'you subscribed to it', activity });
      wanted.listeners.add(request);
      wanted.private ||= madeInPrivate;
    }
    return all;
  }

  private open(key: string, wanted: Wanted): void {
    const feed: Feed = new Feed(this.sources, wanted, (update) => {
      if (this.feeds.get(key) === feed) this.tell(this.wanted.get(key)?.listeners ?? [], update);
    });
    this.feeds.set(key, feed);
    feed.open();
  }

  private tell(requests: Iterable<Request>, update: Update): void {
    for (const request of requests) {
      try {
        if (this.requests.has(request)) request.listener(update);
      } catch (error) {
        this.sources.failed(error);
      }
    }
  }
}
