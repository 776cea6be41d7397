import { isDeepStrictEqual } from 'node:util';
import type { Answer } from '../../../src/model/answer.js';
import type { Query } from '../../../src/model/query.js';
import type { Quad } from '../../../src/model/terms.js';
import type { Clock } from '../../../src/util/clock.js';
import type { Feed } from './feed.js';

export interface Violation {
  readonly rule: 'forged' | 'expired' | 'wrong' | 'over bound' | 'unended' | 'crashed' | 'not healed';
  readonly atMs: number;
  readonly detail: string;
}

interface Origin {
  readonly feed: Feed;
  readonly skewMs: number;
}

/** Judges answers against what the providers really said, and by the true time. It checks no signature. */
export class Referee {
  readonly violations: Violation[] = [];
  readonly origins = new Map<string, Origin>();
  /** Answers taken after their true expiry, within the lag of the taker's clock. See `judge`. */
  lateByLag = 0;

  /** `hasReplays`: whether some peer may lie about how fresh a genuine answer is. */
  constructor(
    private readonly clock: Clock,
    private readonly hasReplays: boolean,
  ) {}

  report(rule: Violation['rule'], detail: string): void {
    this.violations.push({ rule, atMs: this.clock.now(), detail });
  }

  /** `quads` is what the caller was given, if anything was. */
  judge(query: Query, answer: Answer, skewMs: number, quads?: readonly Quad[]): void {
    const origin = this.origins.get(answer.provider);
    const issue = origin?.feed.issues.findLast(
      (said) =>
        said.issuedAt === answer.issuedAt &&
        said.issuedAt + said.ttlMs === answer.expiresAt &&
        said.query.key === answer.query.key &&
        isDeepStrictEqual(said.quads, answer.quads),
    );
    if (!origin || !issue) {
      this.report('forged', `no provider gave this answer to ${query.key}`);
      return;
    }
    const expected = issue.quads.filter((quad) => query.matches(quad));
    const contains =
      issue.query.subject === query.subject && [null, query.predicate].includes(issue.query.predicate);
    if (!contains || !isDeepStrictEqual(quads ?? expected, expected)) {
      this.report('wrong', `${query.key} got the answer to ${issue.query.key}`);
    }
    const lateMs = this.clock.now() + origin.skewMs - answer.expiresAt;
    if (lateMs < 0) return;
    // A node that has never heard the origin's clock cannot tell a replay from a slow clock of its own.
    if (this.hasReplays && lateMs < origin.skewMs - skewMs) this.lateByLag++;
    else this.report('expired', `${query.key} was answered ${lateMs} ms after it expired`);
  }
}
