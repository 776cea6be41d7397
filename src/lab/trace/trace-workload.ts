import { learnProfile, mergeProfiles } from '../../profile/learn.js';
import { emptyProfile, type Profile } from '../../profile/model.js';
import { RuleSet } from '../../rules/rule-set.js';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../../util/clock.js';
import { type DailyHours, outagesOutside } from '../simulator/daily-hours.js';
import { mergePeriods, randomOutages } from '../simulator/outages.js';
import { randomFor } from '../simulator/random.js';
import { type AgentConfig, type Period, type Workload, warmUpCount } from '../simulator/workload.js';
import { type AnswerModel, BYTES_PER_SECOND, type TraceAnswers } from './answers.js';
import { observationsOf } from './observations.js';
import type { TraceRow, TraceUser } from './trace.js';

export const USER_LATENCY_MS = 10;
/** A user goes offline about this often, but at least `MIN_SPELLS` times however short their trace. */
const OUTAGE_PERIOD_MS = 12 * HOUR_MS;
const MIN_SPELLS = 20;

/** What a trace does not say, and a replay has to model. */
export interface ReplayModel extends AnswerModel {
  readonly offline: number;
  readonly warmup: number;
  readonly share: boolean;
  readonly hints: boolean;
  readonly online: readonly DailyHours[] | undefined;
  /** A written profile, which every user has. */
  readonly profile?: Profile | undefined;
}

export function spanOf(users: readonly TraceUser[]): Period {
  return {
    start: users.reduce((start, { rows }) => Math.min(start, (rows[0] as TraceRow).at), Infinity),
    end: users.reduce((end, { rows }) => Math.max(end, (rows.at(-1) as TraceRow).at), -Infinity),
  };
}

export function traceWorkload(
  users: readonly TraceUser[],
  answers: TraceAnswers,
  model: ReplayModel,
): Workload {
  const span = spanOf(users);
  const agents = users.map((user) => configOf(user, model));
  return {
    start: agents.reduce((start, { joinsAt = start }) => Math.min(start, joinsAt), span.start),
    end: span.end,
    share: model.share,
    hints: model.hints,
    rules: RuleSet.defaults(),
    providers: answers.configs(),
    agents,
  };
}

function configOf(
  user: TraceUser,
  { seed, offline, warmup, online, profile: written }: ReplayModel,
): AgentConfig {
  const { id, zone, rows } = user;
  const span = spanOf([user]);
  const periodMs = Math.max(SECOND_MS, Math.min(OUTAGE_PERIOD_MS, (span.end - span.start) / MIN_SPELLS));
  const requests = warmUpCount(rows.length, warmup);
  let learned: Profile | undefined;
  const profile = (): Profile => {
    learned ??= learnProfile(observationsOf(rows.slice(0, requests)), {
      zone,
      now: rows[requests - 1]?.at ?? span.start,
      written,
    });
    return written ? mergeProfiles(written, learned) : learned;
  };
  const random = randomOutages(span, offline, offline * periodMs, randomFor(seed, 'outages', id));
  // A day ahead, so that the agent has had a link once by its first request.
  const life = { start: span.start - DAY_MS, end: span.end };
  return {
    name: id,
    joinsAt: online && life.start,
    link: { latencyMs: USER_LATENCY_MS, bytesPerSecond: BYTES_PER_SECOND },
    outages: online ? mergePeriods(life, [...random, ...outagesOutside(online, life, zone)]) : random,
    profile: written ?? emptyProfile(zone),
    requests: rows,
    warmUp: { requests, profile },
    leaves: true,
  };
}
