import type { Point } from '../../model/place.js';
import { SECOND_MS } from '../../util/clock.js';
import { distanceMetres, samePoint } from '../distance.js';
import { between, pointOf, vectorOf } from '../sphere.js';
import type { Movement } from './movement.js';

export interface Fix {
  readonly at: Point;
  /** Since the start. Two fixes at one time are a jump. */
  readonly elapsedMs: number;
}

export function pointBetween(from: Point, to: Point, share: number): Point {
  return share === 0 || samePoint(from, to) ? from : pointOf(between(vectorOf(from), vectorOf(to), share));
}

/** The fix reached by going straight from `from` to `at`. */
export function travel(from: Fix, at: Point, metresPerSecond: number): Fix {
  return { at, elapsedMs: from.elapsedMs + (distanceMetres(from.at, at) / metresPerSecond) * SECOND_MS };
}

/** Goes straight from fix to fix. It reads them only as it needs them, so they may be endless. */
export class Path implements Movement {
  private readonly fixes: Iterator<Fix, undefined>;
  private last: Fix | undefined;
  private next: Fix | undefined;

  constructor(fixes: Iterable<Fix>) {
    this.fixes = fixes[Symbol.iterator]();
    this.next = this.fixes.next().value;
  }

  get ended(): boolean {
    return this.next === undefined;
  }

  positionAt(elapsedMs: number): Point | undefined {
    while (this.next && this.next.elapsedMs <= elapsedMs) {
      this.last = this.next;
      this.next = this.fixes.next().value;
    }
    const { last, next } = this;
    if (!last || !next) return last?.at;
    return pointBetween(last.at, next.at, (elapsedMs - last.elapsedMs) / (next.elapsedMs - last.elapsedMs));
  }
}
