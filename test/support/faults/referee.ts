import { isDeepStrictEqual } from 'node:util';
import type { Result } from '../../../src/agent/reports.js';
import type { Answer } from '../../../src/model/answer.js';
import type { Query } from '../../../src/model/query.js';
import type { Clock } from '../../../src/util/clock.js';
import type { Feed, Issue } from './feed.js';

export interface Violation {
  readonly rule:
    | 'forged'
    | 'expired'
    | 'wrong'
    | 'partial'
    | 'leaked'
    | 'corrupt block'
    | 'over bound'
    | 'unended'
    | 'crashed'
    | 'not healed';
  readonly atMs: number;
  readonly detail: string;
}

interface Origin {
  readonly feeds: readonly Feed[];
  readonly skewMs: number;
}

/** Judges answers against what the providers really said, and by the true time. It checks no signature. */
export class Referee {
  readonly violations: Violation[] = [];
  readonly origins = new Map<string, Origin>();
  /** Answers taken after their true expiry, within the lag of the taker's clock. See `judgeAge`. */
  lateByLag = 0;

  /** `hasReplays`: whether some peer may lie about how fresh a genuine answer is. */
  constructor(
    private readonly clock: Clock,
    private readonly hasReplays: boolean,
  ) {}

  report(rule: Violation['rule'], detail: string): void {
    this.violations.push({ rule, atMs: this.clock.now(), detail });
  }

  /** A part that a node with this clock skew has taken from the network. */
  judgePart(query: Query, answer: Answer, skewMs: number): void {
    const origin = this.origins.get(answer.provider);
    const issue = issuesOf(origin).findLast(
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
    if (!contains(issue, query)) this.report('wrong', `${query.key} got the answer to ${issue.query.key}`);
    this.judgeAge(query, issue, origin, skewMs);
  }

  /**
   * What a caller was given must be the union of one fresh reply from each origin that it names. It must name, as
   * an origin or as missing, each of `inReach` that has a part.
   */
  judgeResult(query: Query, result: Result, skewMs: number, inReach: readonly string[]): void {
    let judgedQuads = 0;
    for (const [id, origin] of this.origins) {
      const quads = result.quads.filter((quad) => origin.feeds.some((feed) => feed.isAuthorOf(quad)));
      judgedQuads += quads.length;
      if (quads.length === 0 && !result.origins.includes(id)) {
        const isOwed = inReach.includes(id) && origin.feeds.some((feed) => feed.present(query).length > 0);
        if (isOwed && !result.missing.includes(id))
          this.report('partial', `${query.key} lacks a part unawares`);
        continue;
      }
      const issue = issuesOf(origin).findLast(
        (said) =>
          contains(said, query) &&
          isDeepStrictEqual(
            quads,
            said.quads.filter((quad) => query.matches(quad)),
          ),
      );
      if (issue && result.origins.includes(id)) this.judgeAge(query, issue, origin, skewMs);
      else this.report('wrong', `${query.key} got what its origin never said of it`);
    }
    if (judgedQuads < result.quads.length) this.report('forged', `no provider gave all of ${query.key}`);
  }

  private judgeAge(query: Query, issue: Issue, origin: Origin, skewMs: number): void {
    const lateMs = this.clock.now() + origin.skewMs - (issue.issuedAt + issue.ttlMs);
    if (lateMs < 0) return;
    // A node that has never heard the origin's clock cannot tell a replay from a slow clock of its own.
    if (this.hasReplays && lateMs < origin.skewMs - skewMs) this.lateByLag++;
    else this.report('expired', `${query.key} was answered ${lateMs} ms after it expired`);
  }
}

function issuesOf(origin: Origin | undefined): Issue[] {
  return origin?.feeds.flatMap((feed) => feed.issues) ?? [];
}

function contains({ query: asked }: Issue, query: Query): boolean {
  return asked.subject === query.subject && [null, query.predicate].includes(asked.predicate);
}
