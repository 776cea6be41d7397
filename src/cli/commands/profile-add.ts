import type { Command } from 'commander';
import { MAX_PAGE_DEPTH } from '../../formats/page-url.js';
import { parseTime } from '../../formats/time-text.js';
import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { openTurtle, saveTurtle } from '../../node/files/turtle-file.js';
import type { Activity, Profile } from '../../profile/model.js';
import { needsOf } from '../../profile/needs-text.js';
import { readSparql } from '../../profile/read/needs.js';
import { sparqlProblem } from '../../profile/read/warnings.js';
import { checkProfile } from '../../profile/read.js';
import { Schedule } from '../../profile/schedule.js';
import { formatIso, formatLocal, formatWall } from '../../profile/wall-time.js';
import { addToProfile } from '../../profile/write/add.js';
import type { SlotText } from '../../profile/write/describe.js';
import { Draft } from '../../profile/write/draft.js';
import { zoneNamed } from '../../profile/zone.js';
import { flag, numberFlag, repeated } from '../flags.js';
import { print, printJson, warn } from '../print.js';

interface Flags extends Partial<SlotText> {
  readonly activity: string;
  readonly needs?: string[];
  readonly file?: string[];
  readonly page?: string[];
  readonly depth?: number;
  readonly sparql?: string[];
  readonly private?: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .argument('<profile>', 'a profile in Turtle, which is made if there is none')
    .requiredOption('--activity <name>', 'what you will be doing; a name that the profile has is added to')
    .option('--start <time>', "an ISO time in the profile's zone or with an offset, a date, or a time of day")
    .option('--end <time>', 'as --start; a date is the last day')
    .option('--days <days>', 'the days of a slot that has only times of day, such as Mon-Fri (default: all)')
    .option('--repeat <rule>', 'an iCalendar rule for a dated slot, such as FREQ=WEEKLY;COUNT=10')
    .option('--place <name>', 'where it is')
    .option(
      '--zone <zone>',
      "the IANA zone of the times and of a new profile (default: the profile's or the machine's)",
      flag((name) => zoneNamed(name) && name),
    )
    .option('--file <path>', 'a provided file or folder that it needs; may be repeated', repeated)
    .option('--page <url>', 'a web page that it needs; may be repeated', repeated)
    .option(
      '--depth <n>',
      'how many links deep to follow from each --page, on its own origin (default: 0)',
      numberFlag(0, MAX_PAGE_DEPTH, 'whole number'),
    )
    .option('--needs <iri>', 'a subject whose triples it needs; may be repeated', repeated)
    .option('--sparql <query>', 'a SPARQL query whose data it needs; may be repeated', repeated)
    .option('--private', 'never serve or announce to peers what it asks for')
    .option('--json', 'print one JSON document')
    .action(add);
}

async function add(file: string, flags: Flags): Promise<void> {
  const target = await openTurtle(file);
  const draft = new Draft(target.text, target.file);
  const { prefixes } = draft.profile;
  const zone = (draft.isEmpty && flags.zone) || draft.profile.zone;
  // Without its zone, the slot would move when the laptop travels.
  if (draft.isEmpty) draft.owner(zone);
  for (const query of flags.sparql ?? []) {
    const problem = await sparqlProblem(readSparql(query, prefixes));
    if (problem) throw new InputError(`--sparql: ${problem}`);
  }
  if (flags.depth !== undefined && !flags.page) throw new InputError('--depth goes with --page');
  const pages = flags.page?.map((url) => ({ url, depth: flags.depth ?? 0 }));
  addToProfile(draft, { ...flags, files: flags.file, pages, slot: slotOf(flags, zone) });
  const { text, profile } = draft.finish();
  const changed = text !== target.stored;
  if (changed) await saveTurtle(target.file, text, target.stored);

  if (target.convertedFrom) warn(`${target.convertedFrom} is not Turtle, so it is left as it is`);
  const activity = profile.activities.find(
    ({ name }) => normalName(name) === normalName(flags.activity),
  ) as Activity;
  const { warnings = [] } = await checkProfile(text, target.file, { warn: true });
  for (const { line, message } of warnings) warn(`${target.file}:${line}: warning: ${message}`);
  report({ file: target.file, changed }, profile, activity, flags.json);
}

function slotOf(
  { start, end, days, repeat, place, zone: given }: Flags,
  profileZone: string,
): SlotText | undefined {
  if (start === undefined) {
    if ((end ?? days ?? repeat ?? place) === undefined) return undefined;
    throw new InputError('a slot needs --start, such as --start 2026-03-02T09:30');
  }
  if (end === undefined && !DATE.test(start))
    throw new InputError('a slot that starts at a time needs --end');
  const zone = given ?? profileZone;
  const [from, to] = [start, end].map((text) =>
    text && DATE_AND_TIME.test(text) ? parseTime(text, zone) : undefined,
  );
  if (from !== undefined && to !== undefined && to <= from)
    throw new InputError(`--end, ${end}, is not after --start, ${start}`);
  // In the hour that the clocks repeat, local time cannot tell which one is meant.
  const local = zoneNamed(zone);
  const isClear = [from, to].every(
    (time) => time === undefined || local.instantOf(local.wallOf(time)) === time,
  );
  const slotZone = isClear ? zone : 'UTC';
  const write = (time: number): string => formatWall(zoneNamed(slotZone).wallOf(time));
  return {
    start: from === undefined ? start : write(from),
    end: to === undefined ? end : write(to),
    zone: slotZone === profileZone ? undefined : slotZone,
    days,
    repeat,
    place,
  };
}

const DATE = /^\d{4}-\d\d-\d\d$/;
const DATE_AND_TIME = /^\d{4}-?\d\d-?\d\d[T ]\d/i;

function report(
  saved: { file: string; changed: boolean },
  profile: Profile,
  activity: Activity,
  json?: boolean,
): void {
  const zone = zoneNamed(profile.zone);
  const series = new Schedule(profile).series.filter(({ slot }) => slot.activities.includes(activity.name));
  const [next] = series
    .flatMap((each) => each.endingAfter(Date.now()) ?? [])
    .sort((a, b) => a.start - b.start);
  const needs = needsOf(activity);
  if (series.length > 0 && !next) warn(`warning: every slot of "${activity.name}" is in the past`);
  if (json) {
    const slot = next && { start: formatIso(next.start, zone), end: formatIso(next.end, zone) };
    printJson({ ...saved, activity: activity.name, next: slot, needs });
    return;
  }
  print(
    saved.changed ? `Saved "${activity.name}" in ${saved.file}.` : `${saved.file} says all that already.`,
  );
  if (next)
    print(`  next   ${formatLocal(next.start, zone)} to ${formatLocal(next.end, zone)}, ${profile.zone}`);
  for (const { need } of needs) print(`  needs  ${need}`);
}
