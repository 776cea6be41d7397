import { mergeTurtle } from '../../profile/write/merge.js';

const MAX_STEPS = 100;

interface Step {
  readonly text: string;
  /** How many outside changes the text already has. */
  readonly seen: number;
}

export type Direction = 'undo' | 'redo';

/** The texts to which Undo and Redo go. They take back the user's own edits, and never a change made elsewhere. */
export class History {
  private readonly steps: Record<Direction, Step[]> = { undo: [], redo: [] };
  private readonly outside: (readonly [before: string, after: string])[] = [];

  can(direction: Direction): boolean {
    return this.steps[direction].length > 0;
  }

  remember(text: string): void {
    this.steps.undo = [...this.steps.undo.slice(1 - MAX_STEPS), { text, seen: this.outside.length }];
    this.steps.redo = [];
  }

  changedOutside(before: string, after: string): void {
    this.outside.push([before, after]);
  }

  step(direction: Direction, current: string): string {
    const step = this.steps[direction].pop();
    if (!step) return current;
    this.steps[direction === 'undo' ? 'redo' : 'undo'].push({ text: current, seen: this.outside.length });
    return this.outside
      .slice(step.seen)
      .reduce((text, [before, after]) => mergeTurtle(before, text, after, 'mine').text, step.text);
  }
}
