import type { Command } from 'commander';
import { parsePoint } from '../../api/v1/query-params.js';
import { parseTime } from '../../formats/time-text.js';
import type { Point } from '../../model/place.js';
import { loadProfile, loadRules } from '../../node/files/load.js';
import { type NeedText, needsOf } from '../../profile/needs-text.js';
import { formatIso, formatLocal } from '../../profile/wall-time.js';
import { type Zone, zoneNamed } from '../../profile/zone.js';
import type { Assessment, Beliefs } from '../../rules/assessment.js';
import { addBelief } from '../belief-flag.js';
import { flag, repeated } from '../flags.js';
import { formatTable, print, printJson } from '../print.js';

interface Flags {
  readonly at?: string;
  readonly rules?: string[];
  readonly location?: Point;
  readonly belief?: Beliefs;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a profile')
    .option('--at <time>', "an ISO time, in the profile's zone unless it has an offset (default: now)")
    .option('--rules <file>', 'add a rule file to the default rules; may be repeated', repeated)
    .option('--location <lat,lon>', 'where the owner is', flag(parsePoint))
    .option('--belief <name=value>', 'a fact for the rules, such as weather=rain; may be repeated', addBelief)
    .option('--json', 'print one JSON document')
    .action(async (file: string, flags: Flags) => {
      const profile = await loadProfile(file);
      const rules = await loadRules(flags.rules ?? []);
      const now = flags.at === undefined ? Date.now() : parseTime(flags.at, profile.zone);
      const assessment = await rules.assess(profile, {
        now,
        location: flags.location,
        beliefs: flags.belief ?? {},
      });
      const zone = zoneNamed(profile.zone);
      const needs = new Map(profile.activities.map((activity) => [activity.name, needsOf(activity)]));
      if (flags.json)
        return printJson({
          at: formatIso(now, zone),
          zone: profile.zone,
          ...asJson(assessment, needs, zone),
        });
      const where = assessment.place ? `, at ${assessment.place.name}` : '';
      print(`${profile.name ?? file}, ${formatLocal(now - (now % 60_000), zone)} ${profile.zone}${where}\n`);
      print(asText(assessment, needs, zone));
    });
}

type NeedsByActivity = ReadonlyMap<string, readonly NeedText[]>;

const rounded = (utility: number): number => Math.round(utility * 1000) / 1000;

function asJson(
  { activities, topics, shifts, hold, place }: Assessment,
  needs: NeedsByActivity,
  zone: Zone,
): object {
  return {
    activities: activities.map(({ name, utility, active, rule, trigger, slot }) => ({
      name,
      utility: rounded(utility),
      active,
      rule,
      prefetch: trigger,
      slot: slot && {
        start: formatIso(slot.start, zone),
        end: formatIso(slot.end, zone),
        mentions: slot.mentions,
        links: slot.links,
      },
      needs: needs.get(name),
    })),
    topics: [...topics, ...(shifts ?? [])].map(([name, effect]) => ({ name, ...effect })),
    hold,
    place: place?.name,
  };
}

function asText(
  { activities, topics, shifts, hold }: Assessment,
  needs: NeedsByActivity,
  zone: Zone,
): string {
  const rows = activities
    .toSorted((a, b) => b.utility - a.utility)
    .map(({ name, utility, active, rule, trigger, slot }) => [
      name,
      utility.toFixed(1),
      slot
        ? active
          ? `until ${formatLocal(slot.end, zone)}`
          : `from  ${formatLocal(slot.start, zone)}`
        : 'none ahead',
      rule,
      trigger ?? '',
    ]);
  const topicRows = [
    ...[...topics].map(([name, { utility, rule }]) => [name, utility.toFixed(1), rule]),
    ...[...(shifts ?? [])].map(([name, { add, rule }]) => [
      name,
      `${add < 0 ? '' : '+'}${add.toFixed(1)}`,
      rule,
    ]),
  ];
  const needRows = [...needs].flatMap(([name, list]) => list.map(({ kind, need }) => [name, kind, need]));
  return [
    formatTable(['activity', 'utility', 'slot', 'rule', 'prefetch'], rows),
    needRows.length > 0 && formatTable(['activity', 'kind', 'need'], needRows),
    topicRows.length > 0 && formatTable(['topic', 'utility', 'rule'], topicRows),
    hold && `Prefetching is held by the rule "${hold}".`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
