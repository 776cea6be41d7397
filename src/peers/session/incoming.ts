import { TokenBucket } from '../../util/token-bucket.js';
import type { RouterContext } from '../context.js';
import { ProtocolError } from '../events.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import { FRAME, type Frame } from '../wire/frames.js';
import { type Ask, decodeAsk, type Miss } from '../wire/messages.js';
import type { Send } from './outgoing.js';

/** One request from a neighbour, and the way to reply to it. Once it has ended, nothing more is sent. */
export class IncomingRequest {
  ended = false;
  idleBeats = 0;
  /** Whether it is being answered as a paired device's. */
  isPaired = false;
  /** The neighbour has room for one more part. */
  onAcknowledge: (() => void) | undefined;
  /** It ended before its reply did. */
  onAbandon: (() => void) | undefined;

  constructor(
    readonly ask: Ask,
    readonly from: string,
    private readonly id: number,
    private readonly send: Send,
    private readonly forget: () => void,
  ) {}

  part(payload: Uint8Array): void {
    if (!this.ended) this.send(FRAME.part, this.id, payload);
  }

  last(payload: Uint8Array): void {
    if (this.end()) this.send(FRAME.last, this.id, payload);
  }

  miss(reason: Miss): void {
    if (this.end()) this.send(FRAME.miss, this.id, reason);
  }

  /** Breaks off a reply that is under way. */
  fail(): void {
    this.miss('failed');
    this.onAbandon?.();
  }

  abandon(): void {
    if (this.end()) this.onAbandon?.();
  }

  private end(): boolean {
    if (this.ended) return false;
    this.ended = true;
    this.forget();
    return true;
  }
}

/** The requests that one neighbour has made, held to its limits. */
export class IncomingRequests {
  private readonly plain = new Map<number, IncomingRequest>();
  private readonly standing = new Map<number, IncomingRequest>();
  private readonly rate: TokenBucket;

  constructor(
    private readonly context: RouterContext,
    private readonly peer: string,
    private readonly send: Send,
    private readonly serve: (request: IncomingRequest) => void,
  ) {
    this.rate = new TokenBucket(context.wireClock, context.requestsPerSecond, context.requestsPerSecond);
  }

  /** False if the frame was refused or was for no open request. */
  receive({ type, id, payload }: Frame): boolean {
    const request = this.plain.get(id) ?? this.standing.get(id);
    if (type === FRAME.ask) {
      if (request) throw new ProtocolError('a request has the id of one that is still open');
      return this.admit(id, payload);
    }
    if (!request) return false;
    if (type === FRAME.cancel) request.abandon();
    else if (request.onAcknowledge) {
      request.idleBeats = 0;
      request.onAcknowledge();
    } else return false;
    return true;
  }

  /** Ends the requests that have made no progress, so that none holds a provider or a relay for ever. */
  beat(): void {
    for (const request of [...this.plain.values()]) {
      if (++request.idleBeats > TIMING.idleRequestBeats) request.fail();
    }
  }

  /** Ends the requests that were taken as a paired device's, once the peer no longer is one. */
  failPaired(): void {
    for (const request of [...this.plain.values(), ...this.standing.values()])
      if (request.isPaired) request.fail();
  }

  close(): void {
    for (const request of [...this.plain.values(), ...this.standing.values()]) request.abandon();
  }

  private admit(id: number, payload: Uint8Array): boolean {
    if (!this.rate.take()) return this.refuse(id, 'busy');
    let ask: Ask;
    try {
      ask = decodeAsk(payload);
    } catch {
      // The frame itself was whole, and may hold a kind of query from a later release.
      return this.refuse(id, 'failed');
    }
    const isPlain = ask.unless === undefined;
    const open = isPlain ? this.plain : this.standing;
    if (open.size >= (isPlain ? PEER_LIMITS.requestsInFlight : PEER_LIMITS.standingQueries)) {
      return this.refuse(id, 'busy');
    }
    const request = new IncomingRequest(ask, this.peer, id, this.send, () => open.delete(id));
    open.set(id, request);
    this.serve(request);
    return true;
  }

  private refuse(id: number, reason: Miss): false {
    this.context.counters.requestsRefused++;
    this.send(FRAME.miss, id, reason);
    return false;
  }
}
