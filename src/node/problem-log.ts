import { BoundedMap } from '../util/bounded-map.js';
import { type Clock, SECOND_MS } from '../util/clock.js';

const KEPT_PROBLEMS = 20;
const REPEAT_AFTER_MS = 10 * SECOND_MS;

export interface Problem {
  readonly at: number;
  readonly message: string;
}

/** Remembers the latest problems, and passes them on without repeating one at every query. */
export class ProblemLog {
  private readonly told = new BoundedMap<string, number>(KEPT_PROBLEMS);

  constructor(
    private readonly clock: Clock,
    private readonly listener: (problem: Error) => void,
  ) {}

  readonly report = (problem: Error): void => {
    const now = this.clock.now();
    if (now - (this.told.get(problem.message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    this.told.set(problem.message, now);
    this.listener(problem);
  };

  /** Oldest first. */
  latest(): Problem[] {
    return Array.from(this.told, ([message, at]) => ({ at, message }));
  }
}
