import type { Answer, Fetched } from '../../model/answer.js';
import { LimitError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { Query } from '../../model/query.js';
import type { Cancel } from '../../util/clock.js';
import { activityNamed, queryOf, reasonIn } from '../context/needs.js';
import type { AgentCore } from '../core.js';
import type { AgentPart } from '../part.js';
import type { Intention, Reason, Update } from '../reports.js';
import { resultOf } from './result.js';

interface Request {
  readonly query: Query;
  readonly activity: string | undefined;
  readonly listener: (update: Update) => void;
}

interface Wanted {
  readonly query: Query;
  readonly reason: Reason;
  readonly listeners: Set<Request>;
  private: boolean;
}

interface Feed {
  wanted: Wanted;
  cancel?: Cancel;
  last?: Update;
  /** The last answer of this node's own providers, to tell a change from a reload. */
  localText?: string;
}

/** Keeps one subscription for each query that a running activity or a caller stands on. */
export class StandingQueries implements AgentPart {
  private readonly requests = new Set<Request>();
  private readonly feeds = new Map<string, Feed>();

  constructor(private readonly core: AgentCore) {}

  get size(): number {
    return this.feeds.size;
  }

  /** Whether a slot edge can start or end a subscription. */
  get followsSlots(): boolean {
    if ([...this.requests].some(({ activity }) => activity !== undefined)) return true;
    return this.core.context.profile.activities.some(({ needs }) => needs.some((need) => need.standing));
  }

  add(request: Request): Cancel {
    if (this.requests.size >= LIMITS.subscriptions) {
      throw new LimitError(`there are already ${LIMITS.subscriptions} subscriptions; end one first`);
    }
    this.requests.add(request);
    this.reconcile();
    return () => {
      if (this.requests.delete(request)) this.reconcile();
    };
  }

  intentions(): Intention[] {
    return [...this.feeds.values()].map(({ wanted: { query, reason } }) => {
      const served = this.core.local.offers(query) || this.core.network.canReach(query);
      return { query: query.key, kind: 'standing', state: served ? 'subscribed' : 'no provider', reason };
    });
  }

  /** Opens and closes subscriptions to match the running activities and the callers. */
  reconcile(): void {
    const all = this.wanted();
    for (const [key, feed] of this.feeds) {
      if (all.get(key)?.private === feed.wanted.private) continue;
      this.feeds.delete(key);
      feed.cancel?.();
    }
    for (const [key, wanted] of all) {
      const feed = this.feeds.get(key);
      if (!feed) {
        this.open(wanted);
        continue;
      }
      const joined = [...wanted.listeners].filter((request) => !feed.wanted.listeners.has(request));
      feed.wanted = wanted;
      const { last } = feed;
      if (last) queueMicrotask(() => this.tell(joined, last));
    }
  }

  contextChanged(): void {
    if (this.size > 0 || this.followsSlots) this.reconcile();
  }

  providedChanged(): void {
    for (const feed of this.feeds.values()) this.askLocal(feed);
  }

  stop(): void {
    for (const feed of this.feeds.values()) feed.cancel?.();
    this.feeds.clear();
    this.requests.clear();
  }

  private wanted(): Map<string, Wanted> {
    const { profile, assessment, circumstances, interests } = this.core.context;
    const all = new Map<string, Wanted>();
    const want = (query: Query, reason: Reason): Wanted => {
      const wanted = all.get(query.key) ?? {
        query,
        reason,
        listeners: new Set(),
        private: interests.isPrivate(query),
      };
      wanted.private ||= activityNamed(profile, reason.activity ?? '')?.private === true;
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
    for (const request of this.requests) {
      const { query, activity } = request;
      if (activity !== undefined && !circumstances.activities.includes(activity)) continue;
      want(query, { kind: 'standing', text: 'you subscribed to it', activity }).listeners.add(request);
    }
    return all;
  }

  private open(wanted: Wanted): void {
    const { query } = wanted;
    const feed: Feed = { wanted };
    this.feeds.set(query.key, feed);
    this.askLocal(feed);
    try {
      feed.cancel = this.core.network.subscribe(
        query,
        (push) => {
          const fetched = push.kind === 'answer' ? push.fetched : undefined;
          this.updateCache(feed.wanted, fetched);
          if (feed.localText !== undefined) return;
          this.announce(feed, fetched && resultOf(query, fetched.answer, fetched.freshUntil, 'peer'));
        },
        { private: wanted.private },
      );
    } catch (error) {
      this.core.failed(error);
    }
  }

  /** A push has come: a new answer, or none if the last is void. */
  private updateCache({ query, reason, private: isPrivate }: Wanted, fetched: Fetched | undefined): void {
    const { core } = this;
    const request = { query, reason, implicit: false, private: isPrivate, references: 0 };
    core.persistentCache.invalidate(query, core.clock.now(), fetched && core.receive(fetched, request));
  }

  private askLocal(feed: Feed): void {
    const { query } = feed.wanted;
    const heard = (answer: Answer | undefined): void => {
      const text = answer?.quads.length ? JSON.stringify(answer.quads) : undefined;
      if (text === feed.localText) return;
      feed.localText = text;
      this.announce(feed, text && answer ? resultOf(query, answer, answer.expiresAt, 'local') : undefined);
    };
    this.core.local.answer(query).then(heard, this.core.failed);
  }

  private announce(feed: Feed, result: ReturnType<typeof resultOf> | undefined): void {
    feed.last = result ? { kind: 'answer', result } : { kind: 'invalid' };
    this.tell(feed.wanted.listeners, feed.last);
  }

  private tell(requests: Iterable<Request>, update: Update): void {
    for (const request of requests) {
      try {
        if (this.requests.has(request)) request.listener(update);
      } catch (error) {
        this.core.failed(error);
      }
    }
  }
}
