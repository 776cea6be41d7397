import type { Cancel } from '../../util/clock.js';
import { TokenBucket } from '../../util/token-bucket.js';
import type { RouterContext } from '../context.js';
import { ProtocolError } from '../events.js';
import { LANES, type Lane, PEER_LIMITS, WIRE } from '../limits.js';
import { FRAME, type Frame } from '../wire/frames.js';
import { type Ask, decodeMiss, encodeAsk, type Miss } from '../wire/messages.js';

export type Send = (type: number, id: number, payload?: Uint8Array | string) => void;

/** Hears the reply to one request: any number of parts, then a last part or a miss. */
export interface ReplyListener {
  /** The request has left the queue. */
  sent?(): void;
  part(payload: Uint8Array): void;
  last(payload: Uint8Array): void;
  miss(reason: Miss): void;
}

export interface OutgoingRequest {
  readonly ask: Ask;
  readonly lane: Lane;
  readonly listener: ReplyListener;
  /** 0 while it is queued. */
  id: number;
  unacknowledged: number;
}

const LANE_NAMES = Object.keys(LANES) as Lane[];
const MAX_ID = 0xffff_ffff;

/** The requests made of one neighbour. They wait here, so that an honest node never meets the other's limits. */
export class OutgoingRequests {
  private readonly open = new Map<number, OutgoingRequest>();
  private readonly lanes = Object.fromEntries(
    LANE_NAMES.map((lane) => [lane, { open: 0, queue: new Set<OutgoingRequest>() }]),
  ) as Record<Lane, { open: number; readonly queue: Set<OutgoingRequest> }>;
  private readonly rate: TokenBucket;
  private queued = 0;
  private lastId = 0;
  private cancelWait: Cancel | undefined;

  constructor(
    private readonly context: RouterContext,
    private readonly send: Send,
  ) {
    // A little under the neighbour's limit, because the network can bunch requests together.
    this.rate = new TokenBucket(
      context.wireClock,
      context.requestsPerSecond * 0.95,
      context.requestsPerSecond / 2,
    );
  }

  get isFull(): boolean {
    return this.queued >= PEER_LIMITS.queuedRequests;
  }

  request(ask: Ask, lane: Lane, listener: ReplyListener): OutgoingRequest {
    const request = { ask, lane, listener, id: 0, unacknowledged: 0 };
    this.lanes[lane].queue.add(request);
    this.queued++;
    this.pump();
    return request;
  }

  /** Lets the neighbour send one more part. */
  acknowledge(request: OutgoingRequest): void {
    if (request.unacknowledged === 0 || this.open.get(request.id) !== request) return;
    request.unacknowledged--;
    this.send(FRAME.ack, request.id);
  }

  /** Its listener hears no more. Harmless if the request has ended. */
  cancel(request: OutgoingRequest): void {
    if (this.lanes[request.lane].queue.delete(request)) this.queued--;
    if (this.open.get(request.id) !== request) return;
    this.send(FRAME.cancel, request.id);
    this.release(request);
  }

  /** False if no open request has the frame's id, as happens after a cancellation. */
  receive({ type, id, payload }: Frame): boolean {
    const request = this.open.get(id);
    if (!request) return false;
    if (payload.length > 2 * WIRE.partBytes) throw new ProtocolError('a part of an answer is too long');
    if (type === FRAME.part) {
      if (payload.length < WIRE.partBytes) throw new ProtocolError('a part of an answer is too short');
      if (++request.unacknowledged > WIRE.windowParts)
        throw new ProtocolError('an answer overran its window');
      request.listener.part(payload);
      return true;
    }
    this.release(request);
    if (type === FRAME.last) request.listener.last(payload);
    else request.listener.miss(decodeMiss(payload));
    return true;
  }

  close(): void {
    this.cancelWait?.();
    const waiting = [...this.open.values(), ...LANE_NAMES.flatMap((lane) => [...this.lanes[lane].queue])];
    this.open.clear();
    for (const lane of LANE_NAMES) this.lanes[lane].queue.clear();
    this.queued = 0;
    for (const { listener } of waiting) listener.miss('unreachable');
  }

  private release(request: OutgoingRequest): void {
    this.open.delete(request.id);
    this.lanes[request.lane].open--;
    this.pump();
  }

  private pump(): void {
    for (const name of LANE_NAMES) {
      if (this.queued === 0 || this.cancelWait) return;
      const lane = this.lanes[name];
      for (const request of lane.queue) {
        if (lane.open >= LANES[name] || !this.takeToken()) break;
        lane.queue.delete(request);
        lane.open++;
        this.queued--;
        this.transmit(request);
      }
    }
  }

  private takeToken(): boolean {
    if (this.rate.take()) return true;
    this.cancelWait = this.context.wireClock.after(this.rate.waitMs, () => {
      this.cancelWait = undefined;
      this.pump();
    });
    return false;
  }

  private transmit(request: OutgoingRequest): void {
    do this.lastId = (this.lastId % MAX_ID) + 1;
    while (this.open.has(this.lastId));
    request.id = this.lastId;
    this.open.set(request.id, request);
    request.listener.sent?.();
    this.send(FRAME.ask, request.id, encodeAsk(request.ask));
  }
}
