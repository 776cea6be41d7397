import type { Query } from '../../model/query.js';
import type { Cancel, Clock } from '../../util/clock.js';

/** Finds providers beyond the directory, and brings them into it. */
export interface Finder {
  /** Whether a lookup might help. Cheap, and sends nothing. */
  mayFind(query: Query): boolean;
  /** Settles, in bounded time, once whoever was found is a neighbour. Never rejects. */
  find(query: Query): Promise<void>;
  /** Makes this node findable under these topics, and no others. */
  offer(topics: ReadonlySet<string>): void;
}

/** Tells who is waiting when the directory changes, and whether it is about to. */
export class Reach {
  // A Set, not an Emitter: thousands of queries may wait at once, and each leaves on its own.
  private readonly listeners = new Set<(hasChanged: boolean) => void>();
  private readonly holds = new Set<Cancel>();
  private readonly dials = new Set<Cancel>();

  constructor(private readonly wireClock: Clock) {}

  /** Whether a dial or an announcement is under way. */
  get isSettling(): boolean {
    return this.holds.size > 0;
  }

  /** Whether this node is itself making a link, which a stranger cannot bring about at will. */
  get isDialling(): boolean {
    return this.dials.size > 0;
  }

  /** Calls back with true when the directory changes, and with false when it has only stopped dialling or settling. */
  listen(listener: (hasChanged: boolean) => void): Cancel {
    const own = (hasChanged: boolean): void => listener(hasChanged);
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  }

  notify(hasChanged = true): void {
    for (const listener of [...this.listeners]) if (this.listeners.has(listener)) listener(hasChanged);
  }

  /** Counts as dialling, and so as settling, until it is released or for `longestMs`. */
  hold(longestMs: number): Cancel {
    const release = this.expect(longestMs);
    this.dials.add(release);
    return release;
  }

  /** Counts as settling only, for announcements that are on their way. */
  expect(longestMs: number): Cancel {
    const release = (): void => {
      cancelTimer();
      const wasLastDial = this.dials.delete(release) && !this.isDialling;
      if (this.holds.delete(release) && (wasLastDial || !this.isSettling)) this.notify(false);
    };
    const cancelTimer = this.wireClock.after(longestMs, release);
    this.holds.add(release);
    return release;
  }

  releaseAll(): void {
    for (const release of this.holds) release();
  }
}
