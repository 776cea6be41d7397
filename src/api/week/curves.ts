import type { Profile } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import { zoneNamed } from '../../profile/zone.js';
import type { RuleSet } from '../../rules/rule-set.js';
import { DAY_MS, HOUR_MS } from '../../util/clock.js';
import { nextTurn } from '../../util/next-turn.js';

const MAX_CURVES = 12;
const MAX_EDGES = 400;

export interface Curves {
  /** From the week's first midnight. Each utility holds until the next hour listed. */
  readonly hours: readonly number[];
  readonly series: readonly { readonly activity: string; readonly utilities: readonly number[] }[];
  /** How many activities are left out. */
  readonly others: number;
}

/** What the rules make of each activity through a week, with no location and no beliefs. */
export async function curvesOf(
  profile: Profile,
  monday: number,
  rules: RuleSet,
  signal: AbortSignal,
): Promise<Curves> {
  const zone = zoneNamed(profile.zone);
  const [from, to] = [zone.instantOf(monday), zone.instantOf(monday + 7 * DAY_MS)];
  const occurrences = new Schedule(profile).between(from, to);
  const edges = [...new Set(occurrences.flatMap(({ start, end }) => [start, end]))].filter(
    (time) => time > from && time < to,
  );
  const everyHour = Array.from(
    { length: Math.round((to - from) / HOUR_MS) + 1 },
    (_, hour) => from + hour * HOUR_MS,
  );
  const times = [...new Set([...everyHour, ...edges.slice(0, MAX_EDGES)])].sort((a, b) => a - b);

  const busy = new Set(occurrences.flatMap(({ activities }) => activities));
  const names = profile.activities.map(({ name }) => name);
  const series = [...names.filter((name) => busy.has(name)), ...names.filter((name) => !busy.has(name))]
    .slice(0, MAX_CURVES)
    .map((activity) => ({ activity, utilities: [] as number[] }));
  for (const now of times) {
    const { activities } = await rules.assess(profile, { now, location: undefined, beliefs: {} });
    for (const { activity, utilities } of series)
      utilities.push(activities.find(({ name }) => name === activity)?.utility ?? 1);
    // An edit must not wait behind the curves of the one before.
    await nextTurn();
    signal.throwIfAborted();
  }
  return {
    hours: times.map((time) => (zone.wallOf(time) - monday) / HOUR_MS),
    series,
    others: names.length - series.length,
  };
}
