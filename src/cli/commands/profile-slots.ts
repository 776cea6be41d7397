import type { Command } from 'commander';
import { parseTime } from '../../formats/time-text.js';
import { InputError } from '../../model/errors.js';
import { loadProfile } from '../../node/files/load.js';
import type { Occurrence } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import { formatIso, formatLocal, midnightOf } from '../../profile/wall-time.js';
import { zoneNamed } from '../../profile/zone.js';
import { DAY_MS } from '../../util/clock.js';
import { formatTable, print, printJson } from '../print.js';

export function define(command: Command): void {
  command
    .argument('<file>', 'a profile')
    .option('--from <time>', "list slots that start at or after this ISO time (default: today's start)")
    .option('--to <time>', 'and before this one (default: a week later)')
    .option('--json', 'print one JSON document')
    .action(async (file: string, flags: { from?: string; to?: string; json?: boolean }) => {
      const profile = await loadProfile(file);
      const zone = zoneNamed(profile.zone);
      const from =
        flags.from === undefined
          ? zone.instantOf(midnightOf(zone.wallOf(Date.now())))
          : parseTime(flags.from, profile.zone);
      const to =
        flags.to === undefined
          ? zone.instantOf(zone.wallOf(from) + 7 * DAY_MS)
          : parseTime(flags.to, profile.zone);
      if (to < from) throw new InputError(`--to is before --from, which is ${formatIso(from, zone)}`);
      const slots = merged(new Schedule(profile).between(from, to).filter(({ start }) => start >= from));
      if (flags.json) {
        printJson({
          slots: slots.map(({ start, end, activities, place }) => ({
            start: formatIso(start, zone),
            end: formatIso(end, zone),
            activities,
            place: place?.name,
          })),
        });
        return;
      }
      print(
        `Slots from ${formatLocal(from, zone)} to ${formatLocal(to, zone)}, ${profile.zone}: ${slots.length}`,
      );
      const rows = slots.map(({ start, end, activities, place }) => [
        formatLocal(start, zone),
        formatLocal(end, zone),
        activities.join(', '),
        place?.name ?? '',
      ]);
      if (rows.length > 0) print(`\n${formatTable(['start', 'end', 'activities', 'place'], rows)}`);
    });
}

/** Occurrences with the same start and end are one slot with several activities. */
function merged(sorted: readonly Occurrence[]): Occurrence[] {
  const groups: [Occurrence, ...Occurrence[]][] = [];
  for (const next of sorted) {
    const group = groups.at(-1);
    if (group?.[0].start === next.start && group[0].end === next.end) group.push(next);
    else groups.push([next]);
  }
  return groups.map((group) => ({
    ...group[0],
    activities: [...new Set(group.flatMap(({ activities }) => activities))],
    place: group.find(({ place }) => place)?.place,
  }));
}
