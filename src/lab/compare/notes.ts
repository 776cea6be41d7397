import { Duration } from 'luxon';
import { describePolicy } from '../../cache/policies/registry.js';
import { formatBytes } from '../../formats/units.js';
import { counted } from '../../util/text.js';
import { MARGIN_NOTE } from '../report/table.js';
import type { Scenario } from '../scenario/load.js';
import { formatDailyHours } from '../simulator/daily-hours.js';
import { BELADY, type Variant } from '../simulator/simulated-user.js';
import { BYTES_PER_SECOND, MEAN_ANSWER_BYTES, PROVIDER_LATENCIES_MS } from '../trace/answers.js';
import type { Carriers } from '../trace/carriers.js';
import type { Trace } from '../trace/trace.js';
import { type ReplayModel, USER_LATENCY_MS } from '../trace/trace-workload.js';
import { type CompareOptions, usesHints } from './options.js';

function percent(fraction: number): string {
  return `${Number((fraction * 100).toFixed(1))}%`;
}

function durationText(ms: number): string {
  return Duration.fromMillis(ms, { locale: 'en-US' }).rescale().toHuman();
}

function lifetime(ttlMs: number): string {
  if (ttlMs === Infinity) return 'never expire';
  return `expire after ${durationText(ttlMs)}`;
}

function warmUp(fraction: number, whose: string): string {
  return fraction > 0
    ? `The first ${percent(fraction)} of each ${whose}'s requests are left out of every count.`
    : 'There is no warm-up.';
}

export function traceNotes(
  { timed, users }: Trace,
  { answerBytes, ttlMs, offline, online, warmup, profile }: ReplayModel,
): string[] {
  const recorded = users[0]?.rows[0]?.item.sizeBytes !== undefined;
  const drawn = recorded
    ? 'have the sizes that the trace gives'
    : `have log-normal sizes with a mean of ${formatBytes(MEAN_ANSWER_BYTES)}`;
  const roundTrips = PROVIDER_LATENCIES_MS.map((ms) => ms + USER_LATENCY_MS).join(', ');
  const zones = [...new Set(users.map(({ zone }) => zone))];
  const times = timed
    ? `Local time is that of ${zones.slice(0, 3).join(', ')}${zones.length > 3 ? ' and others' : ''}.`
    : 'The trace has no times, so its rows are a second apart.';
  return [
    `The requests are the trace's. ${recorded && !answerBytes ? 'Lifetimes' : 'Sizes, lifetimes'}, outages and the network are modelled, not measured.`,
    `Answers ${answerBytes ? `count as ${formatBytes(answerBytes)} each` : drawn}, and ${lifetime(ttlMs)}.`,
    `Each is held by one of ${PROVIDER_LATENCIES_MS.length} providers, with round trips of ${roundTrips} ms and ${formatBytes(BYTES_PER_SECOND)} a second.`,
    offline > 0
      ? `Each user is cut off for ${percent(offline)} of the time, in spells that are the same for every policy.`
      : `There are no ${online ? 'random ' : ''}outages.`,
    `${warmUp(warmup, 'user')}${warmup > 0 ? ' The profile is learned from those alone.' : ''} ${times}`,
    ...(profile
      ? ['Every user has the written profile from the start, and what is learned is added to it.']
      : []),
  ];
}

export function scenarioNotes(
  { agents, providers, days }: Scenario,
  { answerBytes, ttlMs, offline, warmup = 0, seeds = 1 }: CompareOptions,
): string[] {
  const changes = [
    answerBytes ? ` Answers count as ${formatBytes(answerBytes)} each.` : '',
    ttlMs === undefined ? '' : ` Answers ${lifetime(ttlMs)}.`,
    offline === undefined ? '' : ` Each agent is cut off at random for ${percent(offline)} of the time.`,
  ];
  return [
    'The requests, sizes, lifetimes, outages and the network are modelled, not measured.',
    `${counted(agents.length, 'agent')} and ${counted(providers.length, 'provider')} over ${counted(days, 'day')}${seeds > 1 ? `, on each of ${seeds} seeds: ${counted(seeds * agents.length, 'agent')} in all` : ''}. ${warmUp(warmup, 'agent')}${changes.join('')}`,
  ];
}

function budgetText({ budget, allowanceBytesPerDay }: Variant): string {
  if (allowanceBytesPerDay !== undefined) return 'one cacheful a day';
  return budget === undefined
    ? 'the bytes that explicit queries ask for, plus one cacheful a day'
    : `${budget} times the bytes that explicit queries ask for`;
}

export function policyNotes(names: readonly string[]): string[] {
  return [...new Set(names)].map((name) =>
    name === BELADY
      ? 'belady keeps what is needed soonest. It sees the future and never prefetches, and is a strict bound only for equal sizes fetched on demand.'
      : (describePolicy(name) ?? `${name} is a module of your own.`),
  );
}

export interface NoteInputs {
  readonly options: CompareOptions;
  readonly variants: readonly Variant[];
  /** What the intervals are taken over, such as "20 seeds". */
  readonly samples: string;
  readonly carriers: Carriers | undefined;
  readonly share: boolean;
}

export function commonNotes({ options, variants, samples, carriers, share }: NoteInputs): string[] {
  const { seed, seeds = 1, settings, online, horizonMs } = options;
  const prefetching = variants.find(({ prefetch }) => prefetch !== false);
  const changed = Object.entries(settings).map(([name, value]) => `${name} = ${value}`);
  return [
    share
      ? 'Peers answer each other from their caches; such an answer is not a hit.'
      : 'Agents do not share their caches.',
    online &&
      `Agents have a link only at ${online.map(formatDailyHours).join(' and ')} each day, by local time.`,
    usesHints(options) &&
      'Providers offer hints, lists of what is popular. Every policy may take them, as traffic.',
    carriers &&
      `The contacts decide who is in reach. The providers are carried by ${carriers.providers.join(', ')}, and agents are matched to people ${carriers.byName ? 'by name' : 'in order'}.`,
    prefetching && `Prefetched bytes stay within ${budgetText(prefetching)}.`,
    prefetching &&
      Boolean(horizonMs) &&
      `The profile's needs are also packed ${durationText(horizonMs as number)} ahead, outside that budget.`,
    changed.length > 0 && `Policy settings: ${changed.join(', ')}.`,
    ...policyNotes(variants.map(({ policy }) => policy)),
    'Turnaround is that of the requests that were answered.',
    `${seeds > 1 ? `Counts are summed over ${seeds} seeds from` : 'The seed is'} ${seed}. ${samples.startsWith('1 ') ? 'One sample gives no intervals; add --seeds.' : `Intervals are at 95%, over ${samples}. Differences are paired: every policy gets the same requests. ${MARGIN_NOTE}`}`,
  ].filter((note) => typeof note === 'string');
}
