import type { Command } from 'commander';
import { parseTime } from '../../formats/time-text.js';
import { InputError } from '../../model/errors.js';
import { loadProfile } from '../../node/files/load.js';
import type { Occurrence } from '../../profile/model.js';
import { type NeedText, needsOf } from '../../profile/needs-text.js';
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
      const needsByActivity = new Map(
        profile.activities.map((activity) => [activity.name, needsOf(activity)]),
      );
      const needsIn = ({ activities, links = [] }: Occurrence): NeedText[] => [
        ...activities.flatMap((name) => needsByActivity.get(name) ?? []),
        ...links.map((need) => ({ kind: 'page' as const, need })),
      ];
      if (flags.json) {
        printJson({
          slots: slots.map((slot) => ({
            start: formatIso(slot.start, zone),
            end: formatIso(slot.end, zone),
            activities: slot.activities,
            place: slot.place?.name,
            needs: needsIn(slot).length > 0 ? needsIn(slot) : undefined,
            mentions: slot.mentions,
          })),
        });
        return;
      }
      print(
        `Slots from ${formatLocal(from, zone)} to ${formatLocal(to, zone)}, ${profile.zone}: ${slots.length}`,
      );
      const rows = slots.map((slot) => [
        formatLocal(slot.start, zone),
        formatLocal(slot.end, zone),
        slot.activities.join(', '),
        slot.place?.name ?? '',
        shortened(
          [
            ...needsIn(slot).map(({ need }) => need),
            ...(slot.mentions ?? []).map((text) => `what "${text}" names`),
          ].join(', '),
        ),
      ]);
      if (rows.length > 0) print(`\n${formatTable(['start', 'end', 'activities', 'place', 'needs'], rows)}`);
    });
}

const MAX_NEEDS_CHARACTERS = 70;

function shortened(text: string): string {
  return text.length > MAX_NEEDS_CHARACTERS ? `${text.slice(0, MAX_NEEDS_CHARACTERS - 1)}…` : text;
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
    links: [...new Set(group.flatMap(({ links = [] }) => links))],
    ...(group.some(({ mentions }) => mentions) && {
      mentions: group.flatMap(({ mentions = [] }) => mentions),
    }),
  }));
}
