import { DaypackError, messageOf } from '../model/errors.js';

/** What a node has opened, to be closed in reverse order when it stops or fails to start. */
export class Lifetime {
  private readonly cleanUps: (() => unknown)[] = [];
  private ending: Promise<void> | undefined;

  constructor(
    /** Hears of faults that the node outlives. */
    readonly onProblem: (problem: Error) => void,
  ) {}

  readonly defer = (cleanUp: () => unknown): void => {
    this.cleanUps.push(cleanUp);
  };

  /** Runs every clean-up once, even if some fail. */
  readonly end = (): Promise<void> => {
    this.ending ??= this.runCleanUps();
    return this.ending;
  };

  private async runCleanUps(): Promise<void> {
    for (const cleanUp of this.cleanUps.reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        this.onProblem(new DaypackError(`while stopping: ${messageOf(error)}`));
      }
    }
  }
}
