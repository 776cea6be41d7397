import type { Fetched } from '../model/answer.js';
import { InputError, LimitError, NoProviderError } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { FetchOptions, Network, Push, Responder } from '../model/network.js';
import type { Query } from '../model/query.js';
import type { Cancel, Clock } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { Counters, type NetworkEvents } from './events.js';
import { isPeerId, type Keys } from './identity.js';
import { PEER_LIMITS } from './limits.js';
import type { AskerContext } from './requests/attempt.js';
import { ClockProbes } from './requests/clock-probe.js';
import { Freshness } from './requests/freshness.js';
import { HedgedFetch, sourceKindsOf } from './requests/hedged-fetch.js';
import { RequestHandler } from './requests/request-handler.js';
import { StandingQuery } from './requests/standing-query.js';
import { Announcer } from './routing/announcer.js';
import { Directory } from './routing/directory.js';
import { type Finder, Reach } from './routing/reach.js';
import type { Channel, CloseReason } from './session/channel.js';
import { SessionManager } from './session/session-manager.js';

export interface RouterOptions {
  readonly keys: Keys;
  readonly clock: Clock;
  /** For timeouts and rates. It must never go back. */
  readonly wireClock: Clock;
  /** The peer ids of the only origins whose answers are taken. Empty or left out: any origin's. */
  readonly trust?: readonly string[];
  /** Whether to pass on other peers' queries. On by default. */
  readonly relay?: boolean;
  readonly finder?: Finder;
  /** For each neighbour, both ways. All the nodes of a swarm need the same one. */
  readonly requestsPerSecond?: number;
}

/** The whole protocol, over whatever links it is given. */
export class Router implements Network {
  readonly id: string;
  readonly counters = new Counters();
  readonly events = new Emitter<NetworkEvents>();
  readonly reach: Reach;
  private readonly context: AskerContext;
  private readonly handler: RequestHandler;
  private readonly announcer: Announcer;
  private readonly sessions: SessionManager;
  private readonly fetches = new Set<HedgedFetch>();
  private readonly standing = new Set<StandingQuery>();
  private isStopped = false;

  constructor({
    keys,
    clock,
    wireClock,
    trust = [],
    relay = true,
    finder,
    requestsPerSecond,
  }: RouterOptions) {
    const wrong = trust.find((peer) => !isPeerId(peer));
    if (wrong !== undefined) {
      throw new InputError(`cannot trust "${wrong}": give a peer id, which starts with 12D3KooW`);
    }
    const directory = new Directory(trust.length > 0 ? new Set([keys.id, ...trust]) : undefined);
    this.id = keys.id;
    this.reach = new Reach(wireClock);
    const context = {
      keys,
      clock,
      wireClock,
      requestsPerSecond: requestsPerSecond ?? PEER_LIMITS.requestsPerSecond,
      events: this.events,
      counters: this.counters,
    };
    const freshness = new Freshness();
    const probes = new ClockProbes(context, freshness);
    this.context = { ...context, directory, freshness, probes, reach: this.reach, finder };
    this.handler = new RequestHandler(this.context, directory, relay);
    this.announcer = new Announcer(wireClock, directory, relay);
    this.sessions = new SessionManager(this.context, this.handler, this.announcer);
  }

  /** Starts a session on the link, or closes it. */
  attach(channel: Channel): void {
    if (this.isStopped) channel.close('peer');
    else this.sessions.attach(channel);
  }

  neighbours(): string[] {
    return [...this.context.directory.sessions.keys()];
  }

  /** Whether the peer is a neighbour, and if so whether its topics have come. */
  stateOf(peer: string): 'absent' | 'linked' | 'listed' {
    const session = this.context.directory.sessions.get(peer);
    return !session ? 'absent' : session.announced.isComplete ? 'listed' : 'linked';
  }

  /** Closes every link. */
  disconnect(reason: CloseReason): void {
    this.sessions.closeAll(reason);
  }

  fetch(query: Query, options: FetchOptions = {}): Promise<Fetched> {
    return new Promise((resolve, reject) => {
      const { signal } = options;
      signal?.throwIfAborted();
      if (this.isStopped) throw stopped();
      const abort = (): void => search.fail(signal?.reason);
      const settle =
        <T>(tell: (value: T) => void) =>
        (value: T): void => {
          this.fetches.delete(search);
          signal?.removeEventListener('abort', abort);
          tell(value);
        };
      const search = new HedgedFetch(this.context, query, options, {
        found: settle(resolve),
        failed: settle(reject),
      });
      this.fetches.add(search);
      signal?.addEventListener('abort', abort);
      search.advance();
    });
  }

  canReach(query: Query): boolean {
    const { directory, finder } = this.context;
    return (
      directory.best(query, sourceKindsOf({}), () => true) !== undefined || (finder?.mayFind(query) ?? false)
    );
  }

  onReach(listener: () => void): Cancel {
    return this.reach.listen((hasChanged) => hasChanged && listener());
  }

  subscribe(
    query: Query,
    listener: (push: Push) => void,
    options: Pick<FetchOptions, 'private'> = {},
  ): Cancel {
    if (this.isStopped) return () => {};
    if (this.standing.size >= LIMITS.subscriptions) {
      throw new LimitError(`there are already ${LIMITS.subscriptions} standing queries; end one first`);
    }
    const standing = new StandingQuery(this.context, query, options.private, listener);
    this.standing.add(standing);
    return () => {
      this.standing.delete(standing);
      standing.cancel();
    };
  }

  serve(responder: Responder): Cancel {
    const cancel = responder.onChange((what) =>
      what === 'cached' ? this.announcer.topicsChanged('cached') : this.setResponder(responder),
    );
    this.setResponder(responder);
    return () => {
      cancel();
      if (this.handler.responder === responder) this.setResponder(undefined);
    };
  }

  stop(): void {
    this.isStopped = true;
    this.announcer.stop();
    for (const standing of this.standing) standing.cancel();
    for (const search of this.fetches) search.fail(stopped());
    this.sessions.closeAll('peer');
    this.reach.releaseAll();
  }

  private setResponder(responder: Responder | undefined): void {
    this.handler.responder = responder;
    this.announcer.responder = responder;
    this.announcer.topicsChanged('provided');
    this.announcer.topicsChanged('cached');
    this.handler.providersChanged();
    this.context.finder?.offer(responder?.providedTopics() ?? new Set());
  }
}

function stopped(): NoProviderError {
  return new NoProviderError('no provider: this node has stopped');
}
