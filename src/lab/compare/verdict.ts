import { BELADY } from '../simulator/simulated-user.js';
import { differenceOf, REFERENCE_POLICIES, type SampledRun } from './paired.js';
import { type Difference, ratio } from './run.js';

/** More points than this are counted, not named. */
const MAX_NAMED_POINTS = 4;
const LIST = new Intl.ListFormat('en-GB');

/** One policy's runs at every point. */
interface Series {
  readonly name: string;
  readonly runs: readonly SampledRun[];
  readonly hitRatio: number;
}

/** The policies that ran with prefetch switched one way, best first. */
interface Ranking {
  /** Such as "with prefetch". */
  readonly mode: string;
  readonly leader: Series;
  readonly others: readonly Series[];
}

/**
 * Two or three sentences: who wins with prefetch, who wins without, and where the intervals cannot tell. Belady sees
 * the future, so it does not compete. `pointNoun` says what the runs' points are, such as "size".
 */
export function verdictOf(all: readonly SampledRun[], pointNoun: string): string {
  const competing = all.filter(({ name }) => name !== BELADY);
  const rankings = [true, false].flatMap((prefetch) => {
    const runs = (competing.length > 0 ? competing : all).filter(({ run }) => run.prefetch === prefetch);
    const [leader, ...others] = rank(runs);
    return leader ? [{ mode: prefetch ? 'with prefetch' : 'without prefetch', leader, others }] : [];
  });
  if (all.every(({ run }) => run.hits === 0)) {
    return 'No policy had a hit, so there is no winner. Try a larger cache, or requests that repeat.';
  }
  const sentences = [
    ...rankings.map((ranking) => winnerText(ranking, pointNoun)),
    doubtText(rankings, pointNoun),
  ];
  return sentences.map((text) => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`).join(' ');
}

function rank(all: readonly SampledRun[]): Series[] {
  const series = [...new Set(all.map(({ name }) => name))].map((name) => {
    const runs = all.filter((each) => each.name === name);
    const sum = (field: 'hits' | 'requests'): number =>
      runs.reduce((total, { run }) => total + run[field], 0);
    return { name, runs, hitRatio: ratio(sum('hits'), sum('requests')) };
  });
  return series.sort((a, b) => b.hitRatio - a.hitRatio);
}

function isClear({ interval }: Difference): boolean {
  return interval !== null && (interval.low > 0 || interval.high < 0);
}

function winnerText({ mode, leader, others }: Ranking, pointNoun: string): string {
  const count = leader.runs.length;
  const where = count > 1 ? `over ${count} ${pointNoun}s` : `at ${leader.runs[0]?.point}`;
  const score = `${(100 * leader.hitRatio).toFixed(1)}% hits ${where}`;
  const [second] = others;
  if (!second) return `${mode}, ${leader.name} has ${score}`;

  const shown = others.filter((other) => other === second || REFERENCE_POLICIES.includes(other.name));
  const margins = shown.map((other, index) => {
    const { hitRatio, interval } = differenceOf(leader.runs, other.runs);
    const error = interval ? ` ± ${(100 * (interval.high - hitRatio)).toFixed(1)}` : '';
    return `${(100 * hitRatio).toFixed(1)}${error}${index === 0 ? ' points' : ''} above ${other.name}`;
  });
  const reference = shown.find(({ name }) => name === REFERENCE_POLICIES[0]) ?? second;
  const { trafficRatio } = differenceOf(leader.runs, reference.runs);
  const traffic =
    trafficRatio === null ? '' : `, for ${trafficRatio.toFixed(2)} times the traffic of ${reference.name}`;
  const wins = others.every((other) => isClear(differenceOf(leader.runs, other.runs)));
  const outcome = wins ? `${leader.name} wins with` : `there is no clear winner: ${leader.name} has`;
  return `${mode}, ${outcome} ${score}, ${LIST.format(margins)}${traffic}`;
}

function doubtText(rankings: readonly Ranking[], pointNoun: string): string {
  const contested = rankings.filter(({ others }) => others.length > 0);
  if (contested.length === 0) return 'name a second policy in --policies to have a winner';
  if (contested.some(({ leader }) => leader.runs.every(({ run }) => run.intervals.hitRatio === null))) {
    return 'one sample cannot tell a lead from chance; add --seeds';
  }
  const close: string[] = [];
  const reversals = new Map<string, string[]>();
  for (const { mode, leader, others } of contested) {
    const contests = leader.runs.map((own, index) => {
      const rivals = others.map(({ runs }) => runs[index] as SampledRun);
      const results = rivals.map((rival) => ({ rival, difference: differenceOf([own], [rival]) }));
      results.sort((a, b) => a.difference.hitRatio - b.difference.hitRatio);
      const ahead = results.find(({ difference }) => isClear(difference) && difference.hitRatio < 0);
      const isClose = !ahead && results.some(({ difference }) => !isClear(difference));
      return { point: own.point, ahead: ahead?.rival.name, isClose };
    });
    const at = (chosen: typeof contests): string => {
      const points = pointsText(
        chosen.map(({ point }) => point),
        contests.length,
        pointNoun,
      );
      return `at ${points}${rankings.length > 1 ? ` ${mode}` : ''}`;
    };
    if (contests.some(({ isClose }) => isClose)) close.push(at(contests.filter(({ isClose }) => isClose)));
    for (const name of new Set(contests.flatMap(({ ahead }) => ahead ?? []))) {
      const claim = `${name} beats ${leader.name}`;
      reversals.set(claim, [
        ...(reversals.get(claim) ?? []),
        at(contests.filter(({ ahead }) => ahead === name)),
      ]);
    }
  }
  const closeText =
    close.length > 0
      ? `it is too close to call ${close.join(', and ')}`
      : `no ${pointNoun} is too close to call`;
  return [closeText, ...Array.from(reversals, ([claim, places]) => `${claim} ${places.join(', and ')}`)].join(
    '; ',
  );
}

function pointsText(points: readonly string[], total: number, noun: string): string {
  if (points.length === total && total > 1) return `every ${noun}`;
  return points.length > MAX_NAMED_POINTS ? `${points.length} of ${total} ${noun}s` : LIST.format(points);
}
