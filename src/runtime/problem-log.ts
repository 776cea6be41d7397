import { DaypackError } from '../model/errors.js';
import { BoundedMap } from '../util/bounded-map.js';
import { type Cancel, type Clock, SECOND_MS } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';

const MAX_PROBLEMS = 20;
const REPEAT_AFTER_MS = 10 * SECOND_MS;

export interface Problem {
  readonly at: number;
  readonly message: string;
}

/** Remembers the latest problems, and passes them on without repeating one at every query. */
export class ProblemLog {
  private readonly reportedAt = new BoundedMap<string, number>(MAX_PROBLEMS);
  private readonly events = new Emitter<{ problem: Error }>();

  constructor(
    private readonly clock: Clock,
    private readonly listener: (problem: Error) => void,
  ) {}

  readonly report = (error: Error): void => {
    // Listeners are promised a `code`.
    const problem = error instanceof DaypackError ? error : new DaypackError(error.message, { cause: error });
    const now = this.clock.now();
    // The clock may have been set back since.
    if (Math.abs(now - (this.reportedAt.get(problem.message) ?? -Infinity)) < REPEAT_AFTER_MS) return;
    this.reportedAt.set(problem.message, now);
    this.listener(problem);
    this.events.emit('problem', problem);
  };

  listen(listener: (problem: Error) => void): Cancel {
    return this.events.on('problem', listener);
  }

  /** Oldest first. */
  latest(): Problem[] {
    return Array.from(this.reportedAt, ([message, at]) => ({ at, message }));
  }
}
