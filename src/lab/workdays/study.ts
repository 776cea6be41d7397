import { basename } from 'node:path';
import { emptyStats } from '../../agent/query/result.js';
import { formatBytes } from '../../formats/units.js';
import { InputError } from '../../model/errors.js';
import { groupBy } from '../../profile/learn/sighting.js';
import { counted } from '../../util/text.js';
import type { CacheSize, CompareOptions } from '../compare/options.js';
import { type SampledRun, withDifferences } from '../compare/paired.js';
import { type Run, ratio, runOf } from '../compare/run.js';
import { verdictOf } from '../compare/verdict.js';
import type { Report } from '../report/report.js';
import { differenceText, MARGIN_NOTE, points } from '../report/table.js';
import type { Tally } from '../simulator/tally.js';
import { PACKERS } from './packers.js';
import { parseWorkTrace } from './read.js';
import { type DayResult, replayWorkdays } from './replay.js';

const DEFAULT_SIZES: CacheSize[] = [0.02, 0.05, 0.1].map((fraction) => ({ fraction }));

interface WorkdayRun extends Run {
  /** As it was asked for. `cacheBytes` is its mean over the days, since the tree grows. */
  readonly size: string;
  readonly missFreeDays: number;
  /** In the later half of the trace's years. */
  readonly laterHitRatio: number;
}

/** Compares ways to choose each day's files, on a trace of people's work on one tree of documents. */
export async function studyWorkdays(text: string, file: string, options: CompareOptions): Promise<Report> {
  const { policies = [...PACKERS.keys()], sizes = DEFAULT_SIZES, titles = true } = options;
  const kinds = [...new Set(policies)].map((name) => {
    const kind = PACKERS.get(name);
    if (kind) return { name, ...kind };
    throw new InputError(
      `"${name}" does not pack a day's files; choose from ${[...PACKERS.keys()].join(', ')}`,
    );
  });
  const rows = parseWorkTrace(text, file, options).map((row) =>
    titles ? row : { ...row, title: undefined },
  );
  const [firstYear, lastYear] = [yearOf(rows[0]?.at), yearOf(rows.at(-1)?.at)];
  const laterYear = Math.ceil((firstYear + lastYear) / 2);

  const sampled: SampledRun<WorkdayRun>[] = [];
  let days: DayResult[] = [];
  for (const size of sizes) {
    const point =
      'bytes' in size ? formatBytes(size.bytes) : `${Number((size.fraction * 100).toPrecision(6))}%`;
    for (const { name, create } of kinds) {
      days = await replayWorkdays(rows, create, (tree) =>
        'bytes' in size ? size.bytes : size.fraction * tree,
      );
      if (days.length === 0)
        throw new InputError('it has no requests; one is a write, with a user, to a file of an earlier day', {
          file,
        });
      const samples = [...groupBy(days, ({ user }) => [user]).values()].map(tallyOf);
      const later = days.filter(({ start }) => yearOf(start) >= laterYear);
      const cacheBytes = Math.round(sumOf(days, 'roomBytes') / days.length);
      const run = {
        ...runOf({ policy: name, prefetch: true, cacheBytes }, samples),
        size: point,
        missFreeDays: days.filter(({ hits, requests }) => hits === requests).length / days.length,
        laterHitRatio: ratio(sumOf(later, 'hits'), sumOf(later, 'requests')),
      };
      sampled.push({ run, samples, name, point });
      options.onProgress?.(sampled.length, sizes.length * kinds.length);
    }
  }

  const runs = withDifferences(sampled);
  const people = new Set(days.map(({ user }) => user)).size;
  return {
    title: `Choosing a day's files on ${basename(file)}`,
    summary: `${counted(sumOf(days, 'requests'), 'request')} on ${counted(days.length, 'working day')} of ${counted(people, 'user')}, ${titles ? "with each day's titles as its calendar" : 'with no calendar'}.`,
    verdict: verdictOf(sampled, 'size'),
    notes: [
      ...kinds.map(({ name, about }) => `${name} ${about}.`),
      "Each cache is filled at 00:00 UTC of each day on which its owner works. A size in % is a share of the tree's bytes then.",
      "A request is a person's first write, that day, to a file that existed at 00:00. All count.",
      "A policy sees the tree as it was at 00:00, and its own person's earlier rows.",
      'Only writes are seen, not reads. A title that was written after the work tells more than a calendar would.',
      `${MARGIN_NOTE} It is taken over users.`,
    ],
    runs,
    table: {
      header: ['cache', 'policy', 'hit ratio', 'vs lru', `from ${laterYear}`, 'days with no miss', 'fetched'],
      rows: runs.map((run) => [
        run.size,
        run.policy,
        `${points(run.hitRatio)}%`,
        differenceText(run.differences?.lru),
        `${points(run.laterHitRatio)}%`,
        `${points(run.missFreeDays)}%`,
        formatBytes(run.bytesFetched),
      ]),
    },
    sections: [],
  };
}

function yearOf(at = 0): number {
  return new Date(at).getUTCFullYear();
}

function sumOf(days: readonly DayResult[], name: Exclude<keyof DayResult, 'user'>): number {
  return days.reduce((sum, day) => sum + day[name], 0);
}

/** The day is spent offline, so only a hit is answered, and it takes no time. */
function tallyOf(days: readonly DayResult[]): Tally {
  const hits = sumOf(days, 'hits');
  const stats = {
    ...emptyStats(),
    requests: sumOf(days, 'requests'),
    hits,
    answered: hits,
    bytesAsked: sumOf(days, 'bytesAsked'),
    bytesFetched: sumOf(days, 'bytesPacked'),
    bytesPrefetched: sumOf(days, 'bytesPacked'),
    bytesPrefetchedUnused: sumOf(days, 'bytesPackedUnused'),
    evictions: sumOf(days, 'evictions'),
  };
  return { stats, turnarounds: new Map([[0, hits]]) };
}
