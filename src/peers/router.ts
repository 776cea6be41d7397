import { InputError, LimitError, NoProviderError } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { FetchOptions, Gathered, Network, Push, Responder, SubscribeOptions } from '../model/network.js';
import type { Query } from '../model/query.js';
import type { Cancel, Clock } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { Counters, type NetworkEvents } from './events.js';
import { isPeerId, type Keys } from './identity.js';
import { PEER_LIMITS } from './limits.js';
import { type Devices, NO_DEVICES } from './pairing/devices.js';
import type { AskerContext } from './requests/attempt.js';
import { ClockProbes } from './requests/clock-probe.js';
import { Freshness } from './requests/freshness.js';
import { sourceKindsOf } from './requests/hedged-fetch.js';
import { RequestHandler } from './requests/request-handler.js';
import { ScatterGather } from './requests/scatter-gather.js';
import { Subscription } from './requests/subscription.js';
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
  readonly forward?: boolean;
  readonly devices?: Devices;
  /** Signs all that it provides as for paired devices, and has nothing to say to anybody else. */
  readonly pairedOnly?: boolean;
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
  private readonly fetches = new Set<ScatterGather>();
  private readonly subscriptions = new Set<Subscription>();
  private readonly cancelListeners: (Cancel | undefined)[];
  private isStopped = false;

  constructor({
    keys,
    clock,
    wireClock,
    trust = [],
    forward = true,
    devices = NO_DEVICES,
    pairedOnly = false,
    finder,
    requestsPerSecond,
  }: RouterOptions) {
    const wrong = trust.find((peer) => !isPeerId(peer));
    if (wrong !== undefined) {
      throw new InputError(`cannot trust "${wrong}": give a peer id, which starts with 12D3KooW`);
    }
    const trusted = trust.length > 0 ? new Set([keys.id, ...trust]) : undefined;
    const directory = new Directory(keys.id, trusted, devices, wireClock);
    this.id = keys.id;
    this.reach = new Reach(wireClock);
    const context = {
      keys,
      clock,
      wireClock,
      requestsPerSecond: requestsPerSecond ?? PEER_LIMITS.requestsPerSecond,
      devices,
      forwards: forward,
      pairedOnly,
      events: this.events,
      counters: this.counters,
    };
    const freshness = new Freshness();
    const probes = new ClockProbes(context, freshness);
    this.context = { ...context, directory, freshness, probes, reach: this.reach, finder };
    this.handler = new RequestHandler(this.context, directory);
    this.announcer = new Announcer(context, directory.sessions);
    this.sessions = new SessionManager(this.context, this.handler, this.announcer);
    this.cancelListeners = [
      devices.onChange((peer) => this.sessions.deviceChanged(peer)),
      clock.onSetBack?.(() => freshness.clockSetBack()),
    ];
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

  /** The topics that this node and the origins in reach provide. Sends nothing. */
  topicsInReach(): string[] {
    const own = this.handler.responder?.providedTopics(true) ?? [];
    return [...new Set([...own, ...this.context.directory.topics()])];
  }

  isOwnDevice(peerId: string): boolean {
    return this.context.directory.isOwnDevice(peerId);
  }

  trusts(origin: string): boolean {
    return this.context.directory.trusts(origin);
  }

  origins(query: Query, options: Pick<FetchOptions, 'held' | 'private'> = {}): string[] {
    return this.context.directory
      .originsBeyond(query, sourceKindsOf(options), options.held ?? [])
      .map(({ id }) => id);
  }

  fetchAll(query: Query, options: FetchOptions = {}): Promise<Gathered> {
    return new Promise((resolve, reject) => {
      const { signal } = options;
      signal?.throwIfAborted();
      if (this.isStopped) throw stopped();
      const abort = (): void => gather.fail(signal?.reason);
      const settle =
        <T>(tell: (value: T) => void) =>
        (value: T): void => {
          this.fetches.delete(gather);
          signal?.removeEventListener('abort', abort);
          tell(value);
        };
      const gather = new ScatterGather(this.context, query, options, {
        gathered: settle(resolve),
        failed: settle(reject),
      });
      this.fetches.add(gather);
      signal?.addEventListener('abort', abort);
      gather.advance();
    });
  }

  canReach(query: Query): boolean {
    const { directory, finder } = this.context;
    const kinds = sourceKindsOf({});
    if (directory.originsOf(query, kinds).length > 0 || directory.cachesFor(query, kinds).length > 0)
      return true;
    return finder?.mayFind(query) ?? false;
  }

  onReach(listener: () => void): Cancel {
    return this.reach.listen((hasChanged) => hasChanged && listener());
  }

  subscribe(query: Query, listener: (push: Push) => void, options: SubscribeOptions = {}): Cancel {
    if (this.isStopped) return () => {};
    if (this.subscriptions.size >= LIMITS.subscriptions) {
      throw new LimitError(`there are already ${LIMITS.subscriptions} standing queries; end one first`);
    }
    const subscription = new Subscription(this.context, query, options, listener);
    this.subscriptions.add(subscription);
    return () => {
      this.subscriptions.delete(subscription);
      subscription.cancel();
    };
  }

  serve(responder: Responder): Cancel {
    const cancel = responder.onChange((what) =>
      what === 'cached' ? this.announcer.offersChanged('cached') : this.setResponder(responder),
    );
    this.setResponder(responder);
    return () => {
      cancel();
      if (this.handler.responder === responder) this.setResponder(undefined);
    };
  }

  stop(): void {
    this.isStopped = true;
    for (const cancel of this.cancelListeners) cancel?.();
    for (const subscription of this.subscriptions) subscription.cancel();
    for (const gather of this.fetches) gather.fail(stopped());
    this.sessions.closeAll('peer');
    this.reach.releaseAll();
  }

  private setResponder(responder: Responder | undefined): void {
    this.handler.responder = responder;
    this.announcer.responder = responder;
    this.announcer.offersChanged('provided');
    this.announcer.offersChanged('cached');
    this.handler.providersChanged();
    // Anybody can read the DHT.
    const publicTopics = this.context.pairedOnly ? undefined : responder?.providedTopics(false);
    this.context.finder?.offer(publicTopics ?? new Set());
  }
}

function stopped(): NoProviderError {
  return new NoProviderError('no provider: this node has stopped');
}
