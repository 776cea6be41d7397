import type { Responder } from '../../model/network.js';
import { equalBytes } from '../../util/bytes.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { TIMING, WIRE } from '../limits.js';
import type { Session } from '../session/session.js';
import { encodeFrame, FRAME } from '../wire/frames.js';
import { announceable, type Route } from '../wire/messages.js';
import type { Directory } from './directory.js';
import { RouteTable } from './route-table.js';

type Kind = 'provided' | 'cached';

/** Large announcements are spaced further apart, to stay well under a neighbour's limit on overhead traffic. */
const BYTES_PER_MS = 500;
/** Even with the longest lists of topics, this many fit in a frame. */
const ROUTES_PER_FRAME = 24;

/** Tells the neighbours what this node provides, caches and can reach. */
export class Announcer {
  responder: Responder | undefined;
  private readonly table: RouteTable;
  private readonly frames = new Map<Kind, Uint8Array>();
  private readonly changed = new Set<Kind>(['provided', 'cached']);
  private cancelTimer: Cancel | undefined;
  private isStopped = false;

  constructor(
    private readonly wireClock: Clock,
    private readonly directory: Directory,
    private readonly relays: boolean,
  ) {
    this.table = new RouteTable(directory);
  }

  /** Call it before the session joins the directory. Routes go first, so that they are there when topics are. */
  greet(session: Session): void {
    this.flush();
    for (const frame of [...routeFrames(this.table.all()), ...this.frames.values()]) session.send(frame);
  }

  topicsChanged(kind: Kind): void {
    this.changed.add(kind);
    this.flushAfter(0);
  }

  routesChanged(origins?: Iterable<string>): void {
    if (!this.relays) return;
    this.table.reconsider(origins);
    this.flushAfter(0);
  }

  beat(): void {
    for (const frame of this.frames.values()) this.broadcast(frame);
    // Cached topics lapse as answers expire, and the responder need not say so.
    this.topicsChanged('cached');
    this.routesChanged();
  }

  stop(): void {
    this.isStopped = true;
    this.cancelTimer?.();
  }

  private flushAfter(delayMs: number): void {
    if (this.isStopped) return;
    this.cancelTimer ??= this.wireClock.after(delayMs, () => {
      this.cancelTimer = undefined;
      // With nobody to tell, changes wait for the next greeting.
      if (this.directory.sessions.size === 0 || (this.changed.size === 0 && !this.table.isStale)) return;
      this.flushAfter(TIMING.announceGapMs + Math.ceil(this.flush() / BYTES_PER_MS));
    });
  }

  /** Returns the bytes that each neighbour was sent. */
  private flush(): number {
    const frames = routeFrames(this.table.changes());
    for (const kind of this.changed) {
      const topics = kind === 'provided' ? this.responder?.providedTopics() : this.responder?.cachedTopics();
      const list = announceable(topics ?? new Set(), WIRE.topicBytes);
      const frame = encodeFrame(FRAME[kind], 0, JSON.stringify({ topics: list }));
      const last = this.frames.get(kind);
      if (!last || !equalBytes(last, frame)) frames.push(frame);
      this.frames.set(kind, frame);
    }
    this.changed.clear();
    for (const frame of frames) this.broadcast(frame);
    return frames.reduce((bytes, { length }) => bytes + length, 0);
  }

  private broadcast(frame: Uint8Array): void {
    for (const session of this.directory.sessions.values()) session.send(frame);
  }
}

function routeFrames(routes: readonly Route[]): Uint8Array[] {
  return Array.from({ length: Math.ceil(routes.length / ROUTES_PER_FRAME) }, (_, index) => {
    const some = routes.slice(index * ROUTES_PER_FRAME, (index + 1) * ROUTES_PER_FRAME);
    return encodeFrame(FRAME.routes, 0, JSON.stringify({ routes: some }));
  });
}
