import { IANAZone } from 'luxon';
import type { ParsedTime } from '../../formats/time-text.js';
import { DAY_MS } from '../../util/clock.js';

/** Many zones keep the same time. These come first so that a report names a city that people know. */
const FAMILIAR_ZONES = [
  'UTC',
  ...['New_York', 'Chicago', 'Denver', 'Los_Angeles', 'Sao_Paulo'].map((city) => `America/${city}`),
  ...['London', 'Berlin', 'Athens', 'Istanbul', 'Moscow'].map((city) => `Europe/${city}`),
  ...['Kolkata', 'Jakarta', 'Shanghai', 'Tokyo'].map((city) => `Asia/${city}`),
  'Australia/Sydney',
];
const MAX_SAMPLES = 200;
/** A zone may disagree with this fraction of the days: a day on which the clocks change has two offsets. */
const TOLERATED_FRACTION = 0.02;

/** The zone whose offsets best fit those of the times, going by each day's most common one. */
export function zoneOf(times: readonly ParsedTime[]): string {
  const samples = dailySamples(times);
  let best = { zone: 'UTC', misfits: Infinity };
  for (const zone of [...FAMILIAR_ZONES, ...Intl.supportedValuesOf('timeZone')]) {
    const rules = IANAZone.create(zone);
    let misfits = 0;
    for (const { at, offsetMinutes } of samples) {
      if (rules.offset(at) !== offsetMinutes && ++misfits >= best.misfits) break;
    }
    if (misfits < best.misfits) best = { zone, misfits };
    if (best.misfits <= samples.length * TOLERATED_FRACTION) break;
  }
  return best.zone;
}

/** Finds each user's zone: the one that the trace's times share, unless most of their own disagree with it. */
export function zoneFinder(all: readonly ParsedTime[]): (times: readonly ParsedTime[]) => string {
  const known = [new DailyOffsets(zoneOf(all))];
  return (times) => {
    const fitting = known.find((zone) => zone.fits(times));
    if (fitting) return fitting.name;
    const name = zoneOf(times);
    if (!known.some((zone) => zone.name === name)) known.push(new DailyOffsets(name));
    return name;
  };
}

class DailyOffsets {
  private readonly offsets = new Map<number, number>();

  constructor(readonly name: string) {}

  fits(times: readonly ParsedTime[]): boolean {
    const fitting = times.filter(
      ({ at, offsetMinutes }) => this.on(Math.floor(at / DAY_MS)) === offsetMinutes,
    );
    return fitting.length * 2 >= times.length;
  }

  private on(day: number): number {
    const offset = this.offsets.get(day) ?? IANAZone.create(this.name).offset((day + 0.5) * DAY_MS);
    this.offsets.set(day, offset);
    return offset;
  }
}

function dailySamples(times: readonly ParsedTime[]): ParsedTime[] {
  // Boyer and Moore's vote finds a day's majority without counting every offset.
  const votes = new Map<number, { time: ParsedTime; lead: number }>();
  for (const time of times) {
    const day = Math.floor(time.at / DAY_MS);
    const vote = votes.get(day);
    if (!vote?.lead) votes.set(day, { time, lead: 1 });
    else vote.lead += vote.time.offsetMinutes === time.offsetMinutes ? 1 : -1;
  }
  const stride = Math.ceil(votes.size / MAX_SAMPLES);
  return [...votes.values()].filter((_, index) => index % stride === 0).map(({ time }) => time);
}
