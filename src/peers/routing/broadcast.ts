import { equalBytes } from '../../util/bytes.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { TIMING } from '../limits.js';
import type { Session } from '../session/session.js';
import { encodeOffers, encodeRoutes, type Offers, type Route } from '../wire/announcements.js';
import { encodeFrame, FRAME } from '../wire/frames.js';
import type { RouteTable } from './route-table.js';

export type OfferKind = 'provided' | 'cached';

/** Large announcements are spaced further apart, to stay well under a neighbour's limit on overhead traffic. */
const BYTES_PER_MS = 500;

/** The announcements to the neighbours of one audience, who all hear the same. */
export class Broadcast {
  readonly members = new Set<Session>();
  private readonly frames = new Map<OfferKind, Uint8Array>();
  private readonly changed = new Set<OfferKind>(['provided', 'cached']);
  private cancelTimer: Cancel | undefined;

  constructor(
    private readonly wireClock: Clock,
    private readonly table: RouteTable,
    private readonly offersOf: (kind: OfferKind) => Offers,
  ) {}

  /** Routes go first, so that they are there when topics are. */
  add(session: Session): void {
    this.flush();
    this.members.add(session);
    for (const frame of [...routeFrames(this.table.all()), ...this.frames.values()]) session.send(frame);
  }

  withdrawRoutes(session: Session): void {
    for (const frame of routeFrames(this.table.withdrawals())) session.send(frame);
  }

  offersChanged(kind: OfferKind): void {
    this.changed.add(kind);
    this.flushAfter(0);
  }

  routesChanged(origins?: Iterable<string>): void {
    this.table.reconsider(origins);
    this.flushAfter(0);
  }

  beat(): void {
    for (const frame of this.frames.values()) this.send(frame);
    // Cached topics lapse as answers expire, and the responder need not say so.
    this.offersChanged('cached');
    this.routesChanged();
  }

  stop(): void {
    this.cancelTimer?.();
  }

  private flushAfter(delayMs: number): void {
    this.cancelTimer ??= this.wireClock.after(delayMs, () => {
      this.cancelTimer = undefined;
      if (this.changed.size === 0 && !this.table.isStale) return;
      this.flushAfter(TIMING.announceGapMs + Math.ceil(this.flush() / BYTES_PER_MS));
    });
  }

  /** Returns the bytes that each member was sent. */
  private flush(): number {
    const frames = routeFrames(this.table.changes());
    for (const kind of this.changed) {
      const frame = encodeFrame(FRAME[kind], 0, encodeOffers(this.offersOf(kind)));
      const last = this.frames.get(kind);
      if (!last || !equalBytes(last, frame)) frames.push(frame);
      this.frames.set(kind, frame);
    }
    this.changed.clear();
    for (const frame of frames) this.send(frame);
    return frames.reduce((bytes, { length }) => bytes + length, 0);
  }

  private send(frame: Uint8Array): void {
    for (const session of this.members) session.send(frame);
  }
}

function routeFrames(routes: readonly Route[]): Uint8Array[] {
  return encodeRoutes(routes).map((payload) => encodeFrame(FRAME.routes, 0, payload));
}
