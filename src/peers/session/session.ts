import { messageOf } from '../../model/errors.js';
import { KiB } from '../../model/limits.js';
import { TokenBucket } from '../../util/token-bucket.js';
import type { RouterContext } from '../context.js';
import { ProtocolError } from '../events.js';
import { TIMING } from '../limits.js';
import { PeerAnnouncements } from '../routing/peer-announcements.js';
import { encodeFrame, FRAME, type Frame, FrameDecoder } from '../wire/frames.js';
import type { Channel, CloseReason } from './channel.js';
import { type IncomingRequest, IncomingRequests } from './incoming.js';
import { OutgoingRequests, type Send } from './outgoing.js';

export interface SessionOwner {
  serve(request: IncomingRequest): void;
  /** The session's announcements have changed, and with it the way to these origins. */
  announcementsChanged(session: Session, origins: readonly string[]): void;
  /** Called before the session's requests fail, so that they look elsewhere. */
  closed(session: Session, misbehaved: boolean): void;
}

/** Announcements and frames that serve no request, in KiB: several times what an honest neighbour sends. */
const OVERHEAD_KIB_PER_SECOND = 4000;
const OVERHEAD_BURST_KIB = 20_000;
/** smoothed += weight × (sample − smoothed), as TCP smooths its round-trip time (RFC 6298). */
const ROUND_TRIP_WEIGHT = 0.2;

/** All that passes between this node and one neighbour, over one link. */
export class Session {
  readonly peer: string;
  readonly openedAt: number;
  readonly announced: PeerAnnouncements;
  readonly outgoing: OutgoingRequests;
  /** Smoothed, by the wire clock. 0 at first, so that a new neighbour gets tried. */
  roundTripMs = 0;
  /** As it was when the announcements to this peer were last chosen; `SessionManager` keeps it current. */
  isPaired: boolean;
  isClosed = false;
  readonly incoming: IncomingRequests;
  private readonly decoder = new FrameDecoder();
  private readonly overhead: TokenBucket;
  private silentBeats = 0;
  private suspectBeats = 0;

  constructor(
    private readonly context: RouterContext,
    readonly channel: Channel,
    private readonly owner: SessionOwner,
  ) {
    const send: Send = (type, id, payload) => this.send(encodeFrame(type, id, payload));
    this.peer = channel.peer;
    this.isPaired = context.devices.isPaired(channel.peer);
    this.openedAt = context.wireClock.now();
    this.announced = new PeerAnnouncements(context.keys.id, channel.peer);
    this.outgoing = new OutgoingRequests(context, send);
    this.incoming = new IncomingRequests(context, channel.peer, send, (request) => owner.serve(request));
    this.overhead = new TokenBucket(context.wireClock, OVERHEAD_KIB_PER_SECOND, OVERHEAD_BURST_KIB);
    channel.listen(
      (bytes) => this.receive(bytes),
      () => this.end(false),
    );
  }

  /** Whether it has lately stalled or passed on something false, and so is asked last. */
  get isSuspect(): boolean {
    return this.suspectBeats > 0;
  }

  suspect(): void {
    this.suspectBeats = TIMING.suspectBeats;
  }

  measure(roundTripMs: number): void {
    this.roundTripMs += (roundTripMs - this.roundTripMs) * (this.roundTripMs ? ROUND_TRIP_WEIGHT : 1);
  }

  send(frame: Uint8Array): void {
    if (this.isClosed) return;
    this.context.counters.bytesSent += frame.length;
    this.channel.send(frame);
  }

  beat(): void {
    if (this.suspectBeats > 0) this.suspectBeats--;
    this.incoming.beat();
    if (this.announced.provided.beat()) this.owner.announcementsChanged(this, this.announced.origins());
    if (this.announced.cached.beat()) this.owner.announcementsChanged(this, []);
    if (++this.silentBeats > TIMING.silentBeats) this.close('peer');
  }

  close(reason: CloseReason, misbehaved = false): void {
    if (this.isClosed) return;
    this.channel.close(reason);
    this.end(misbehaved);
  }

  private end(misbehaved: boolean): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.owner.closed(this, misbehaved);
    this.incoming.close();
    this.outgoing.close();
  }

  private receive(bytes: Uint8Array): void {
    if (this.isClosed) return;
    this.context.counters.bytesReceived += bytes.length;
    this.decoder.push(bytes);
    try {
      for (let frame = this.decoder.next(); frame && !this.isClosed; frame = this.decoder.next()) {
        this.silentBeats = 0;
        if (!this.overhead.take(this.dispatch(frame))) throw new ProtocolError('it sends frames too fast');
      }
    } catch (error) {
      this.close('peer', error instanceof ProtocolError);
      this.context.events.emit(
        'problem',
        new ProtocolError(`dropped peer ${this.peer}: ${messageOf(error)}`),
      );
    }
  }

  /** Returns the frame's cost against the limit on overhead: 0 if it serves a request. */
  private dispatch(frame: Frame): number {
    const { announced } = this;
    switch (frame.type) {
      case FRAME.ask:
      case FRAME.cancel:
      case FRAME.ack:
        return this.incoming.receive(frame) ? 0 : 1;
      case FRAME.part:
      case FRAME.last:
      case FRAME.miss:
        return this.outgoing.receive(frame) ? 0 : 1;
      case FRAME.provided:
        if (announced.provided.renew(frame.payload))
          this.owner.announcementsChanged(this, announced.origins());
        break;
      case FRAME.cached:
        if (announced.cached.renew(frame.payload)) this.owner.announcementsChanged(this, []);
        break;
      case FRAME.routes: {
        const origins = announced.updateRoutes(frame.payload);
        if (origins.length > 0) this.owner.announcementsChanged(this, origins);
        break;
      }
      // Any other type is from a later release, and is skipped.
    }
    return 1 + frame.payload.length / KiB;
  }
}
