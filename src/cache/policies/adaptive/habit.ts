import type { Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import { DAY_MS } from '../../../util/clock.js';
import type { Entry } from '../../entry.js';
import type { Interest } from '../../policy.js';
import { exp } from './fast-math.js';
import { Neighbours } from './neighbours.js';
import { SHAPE_BINS } from './week.js';

/** Each count falls to 1/e over so many days, or turns. */
const SLOW_DAYS = 120;
const FAST_DAYS = 7;
const DAYS_DAYS = 30;
const SHAPE_DAYS = 90;
const FEW_TURNS = 12;
const MANY_TURNS = 50;

/** What is known of one query, whether or not its answer is cached. A turn is one request. */
export class Habit {
  entry: Entry<number> | undefined = undefined;
  /** Fetched on the profile's word, and not asked for yet. */
  promised = false;
  /** Of its last answer; `sizeBytes` is 0 until there has been one. */
  sizeBytes = 0;
  lifetimeMs = Infinity;
  latencyMs = 0;
  provider = '';
  position: Point | undefined = undefined;
  /** The group that it belonged to at one edition of the context. */
  interest: Interest | undefined = undefined;
  interestEdition = -1;

  lastAt = -Infinity;
  lastTurn = -Infinity;
  /** The usual number of turns between two requests for it. */
  gapTurns = 16;
  /** Counts of its requests as of the last, each fading at its own pace. `days` counts a day's requests once. */
  slow = 0;
  private fast = 0;
  private days = 0;
  private fewTurns = 0;
  private manyTurns = 0;
  /** When in the week it was asked for. Each part sums to `shapeTotal`. */
  readonly shape = new Array<number>(SHAPE_BINS).fill(0);
  shapeTotal = 0;
  /** How many of its requests came soon after another request, fading like `shapeTotal`. */
  private soonTotal = 0;
  /** How long the owner has stayed idle after it; the arrivals keeps this. */
  readonly waits: number[] = [];
  readonly followers = new Neighbours<Habit>();
  readonly leaders = new Neighbours<Habit>();

  /** `index` is its place among the routine's habits, or -1 once it is forgotten. */
  constructor(
    readonly query: Query,
    public index: number,
  ) {}

  slowAt(at: number): number {
    return this.slow * this.fade(at, SLOW_DAYS);
  }

  fastAt(at: number): number {
    return this.fast * this.fade(at, FAST_DAYS);
  }

  daysAt(at: number): number {
    return this.days * this.fade(at, DAYS_DAYS);
  }

  fewTurnsAt(turn: number): number {
    return this.fewTurns * exp((this.lastTurn - turn) / FEW_TURNS);
  }

  manyTurnsAt(turn: number): number {
    return this.manyTurns * exp((this.lastTurn - turn) / MANY_TURNS);
  }

  asked(at: number, turn: number, spread: Float32Array, soon: number): void {
    const { shape } = this;
    const keep = this.fade(at, SHAPE_DAYS);
    for (let bin = 0; bin < SHAPE_BINS; bin++) {
      shape[bin] = (shape[bin] as number) * keep + (spread[bin] as number);
    }
    this.shapeTotal = this.shapeTotal * keep + 1;
    this.soonTotal = this.soonTotal * keep + soon;
    if (this.slow > 0)
      this.gapTurns += (turn - this.lastTurn - this.gapTurns) * Math.max(0.25, 1 / (this.slow + 1));
    this.slow = this.slowAt(at) + 1;
    this.fast = this.fastAt(at) + 1;
    this.days = this.daysAt(at) + Math.min(1, Math.max(0, at - this.lastAt) / DAY_MS);
    this.fewTurns = this.fewTurnsAt(turn) + 1;
    this.manyTurns = this.manyTurnsAt(turn) + 1;
    this.lastAt = at;
    this.lastTurn = turn;
  }

  /** The share of its requests that came soon after another, drawn toward the owner's share. */
  soonShare(ownerShare: number): number {
    return (this.soonTotal + ownerShare) / (this.shapeTotal + 1);
  }

  /** Lets go of other habits, so that no chain of forgotten ones stays in memory. */
  forget(): void {
    this.index = -1;
    this.followers.links.length = 0;
    this.leaders.links.length = 0;
  }

  private fade(at: number, days: number): number {
    return at > this.lastAt ? exp((this.lastAt - at) / (days * DAY_MS)) : 1;
  }
}
