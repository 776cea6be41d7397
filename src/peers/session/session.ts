import { messageOf } from '../../model/errors.js';
import { KiB } from '../../model/limits.js';
import { TokenBucket } from '../../util/token-bucket.js';
import type { RouterContext } from '../context.js';
import { ProtocolError } from '../events.js';
import { TIMING } from '../limits.js';
import { PeerAnnouncements } from '../routing/peer-announcements.js';
import { encodeFrame, FRAME, type Frame, FrameDecoder } from '../wire/frames.js';
import type { Channel, CloseReason } from './channel.js';
import { type Exchange, Incoming } from './incoming.js';
import { Outgoing, type Send } from './outgoing.js';

export interface SessionOwner {
  serve(exchange: Exchange): void;
  /** The session's listing has changed, and with it the way to these origins. */
  listed(session: Session, origins: readonly string[]): void;
  /** Called before the session's requests fail, so that they look elsewhere. */
  closed(session: Session, misbehaved: boolean): void;
}

/** Announcements and frames that serve no request, in KiB: several times what an honest neighbour sends. */
const CHATTER_PER_SECOND = 4000;
const CHATTER_BURST = 20_000;
const ROUND_TRIP_WEIGHT = 0.2;

/** All that passes between this node and one neighbour, over one link. */
export class Session {
  readonly peer: string;
  readonly openedAt: number;
  readonly listing: PeerAnnouncements;
  readonly outgoing: Outgoing;
  /** Smoothed, by the wire clock. 0 at first, so that a new neighbour gets tried. */
  roundTripMs = 0;
  private readonly incoming: Incoming;
  private readonly decoder = new FrameDecoder();
  private readonly chatter: TokenBucket;
  private silentBeats = 0;
  private suspectBeats = 0;
  private isClosed = false;

  constructor(
    private readonly context: RouterContext,
    readonly link: Channel,
    private readonly owner: SessionOwner,
  ) {
    const send: Send = (type, id, payload) => this.send(encodeFrame(type, id, payload));
    this.peer = link.peer;
    this.openedAt = context.wireClock.now();
    this.listing = new PeerAnnouncements(context.keys.id, link.peer);
    this.outgoing = new Outgoing(context, send);
    this.incoming = new Incoming(context, link.peer, send, (exchange) => owner.serve(exchange));
    this.chatter = new TokenBucket(context.wireClock, CHATTER_PER_SECOND, CHATTER_BURST);
    link.listen(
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

  send(frame: Buffer): void {
    if (this.isClosed) return;
    this.context.counters.bytesSent += frame.length;
    this.link.send(frame);
  }

  beat(): void {
    if (this.suspectBeats > 0) this.suspectBeats--;
    this.incoming.beat();
    if (this.listing.provided.beat()) this.owner.listed(this, this.listing.origins());
    if (this.listing.cached.beat()) this.owner.listed(this, []);
    if (++this.silentBeats > TIMING.silentBeats) this.close('peer');
  }

  close(parting: CloseReason, misbehaved = false): void {
    if (this.isClosed) return;
    this.link.close(parting);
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
        if (!this.chatter.take(this.dispatch(frame))) throw new ProtocolError('it sends frames too fast');
      }
    } catch (error) {
      this.close('peer', error instanceof ProtocolError);
      this.context.events.emit(
        'problem',
        new ProtocolError(`dropped peer ${this.peer}: ${messageOf(error)}`),
      );
    }
  }

  /** Returns what the frame counts for as chatter. */
  private dispatch(frame: Frame): number {
    const { listing } = this;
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
        if (listing.provided.renew(frame.payload)) this.owner.listed(this, listing.origins());
        break;
      case FRAME.cached:
        if (listing.cached.renew(frame.payload)) this.owner.listed(this, []);
        break;
      case FRAME.routes: {
        const origins = listing.updateRoutes(frame.payload);
        if (origins.length > 0) this.owner.listed(this, origins);
        break;
      }
      // Any other type is from a later release, and is skipped.
    }
    return 1 + frame.payload.length / KiB;
  }
}
