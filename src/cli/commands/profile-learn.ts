import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { createTwoFilesPatch } from 'diff';
import { parseDurationMs } from '../../formats/units.js';
import { observationsOf } from '../../lab/trace/observations.js';
import { parseTrace, TRACE_LIMITS } from '../../lab/trace/read.js';
import type { Trace, TraceUser } from '../../lab/trace/trace.js';
import { InputError } from '../../model/errors.js';
import { readText } from '../../node/files/read.js';
import { openTurtle, saveTurtle } from '../../node/files/turtle-file.js';
import { learnProfile } from '../../profile/learn.js';
import type { Profile } from '../../profile/model.js';
import { Draft } from '../../profile/write/draft.js';
import { relearn } from '../../profile/write/learned.js';
import { machineZone, zoneNamed } from '../../profile/zone.js';
import { didYouMean } from '../../util/text.js';
import { type ApiFlags, getText, withApi } from '../api-client.js';
import { flag } from '../flags.js';
import { print, printJson, warn } from '../print.js';

interface Flags extends ApiFlags {
  readonly out?: string;
  readonly user?: string;
  readonly zone?: string;
  readonly halfLife?: number;
  readonly yes?: boolean;
}

export function define(command: Command): void {
  withApi(command)
    .argument(
      '[file]',
      "check-ins, or a history from 'daypack history'; without it, the running agent's history",
    )
    .option('--out <profile>', 'the profile to update or make; without it, only show what is learned')
    .option('--user <id>', 'whose rows to learn from, in a file of several people')
    .option(
      '--zone <zone>',
      'the time zone of a new profile',
      flag((name) => zoneNamed(name) && name),
    )
    .option('--half-life <time>', 'how soon evidence counts half, such as 14d or none', flag(parseHalfLife))
    .option('-y, --yes', 'write the change without asking')
    .option('--json', 'print one JSON document')
    .action(learn);
}

function parseHalfLife(text: string): number {
  const ms = parseDurationMs(text);
  if (ms < parseDurationMs('1d')) throw new InputError('a half-life is at least 1d');
  return ms;
}

async function learn(file: string | undefined, flags: Flags): Promise<void> {
  const target = flags.out === undefined ? undefined : await openTurtle(flags.out);
  const before = target?.text ?? '';
  const draft = new Draft(before, flags.out);
  // A profile that says anything has its zone settled, if only as the machine's.
  const settled =
    draft.nodeOf(draft.profile) || draft.profile.slots.length > 0 ? draft.profile.zone : undefined;
  if (settled && flags.zone && flags.zone !== settled) {
    throw new InputError(`this profile's zone is ${settled}; change it there, or leave out --zone`, {
      file: flags.out,
    });
  }
  const { rows, zone } = await readPerson(file, flags, settled ?? flags.zone);
  const observations = observationsOf(rows);
  // An old file is read as of its own end; else all of it would be forgotten.
  const now = observations.reduce(
    (latest, { at }) => Math.max(latest, at),
    file === undefined ? Date.now() : -Infinity,
  );
  const { text, learned } = relearn(
    before,
    (written) => learnProfile(observations, { zone, now, written, halfLifeMs: flags.halfLife }),
    flags.out,
  );

  const name = target?.file ?? 'profile.ttl';
  const changed = text !== before;
  const diff = changed ? diffOf(name, before, text) : '';
  if (!flags.json) print(`${diff}${summaryOf(learned, observations.length)}`);
  const written =
    target !== undefined &&
    changed &&
    (flags.yes || (!flags.json && (await confirm(`Write ${name}? [y/N] `))));
  if (written) await saveTurtle(target.file, text, target.stored);
  if (flags.json) {
    const { activities, slots, places } = learned;
    return printJson({
      file: target?.file ?? null,
      written,
      observations: observations.length,
      zone,
      activities,
      slots,
      places,
      diff,
    });
  }
  if (written)
    print(
      `Wrote ${name}${target.convertedFrom ? `; ${target.convertedFrom} is not Turtle, and stays as it is` : ''}.`,
    );
  else if (!changed) print('Nothing to change.');
  else warn(`Nothing was written; add ${target ? '--yes' : '--out FILE'} to write it.`);
}

async function readPerson(
  file: string | undefined,
  flags: Flags,
  zone: string | undefined,
): Promise<TraceUser> {
  const source = file ?? flags.url;
  const text = await (file === undefined
    ? getText(flags, '/v1/history')
    : readText(file, TRACE_LIMITS.bytes));
  if (file === undefined && !text.trim().includes('\n')) throw new InputError('the agent has no history yet');
  const read = (given: string | undefined, onNotice?: (notice: Error) => void): TraceUser =>
    personIn(parseTrace(text, source, { zone: given, onNotice }), flags.user, source);
  const person = read(zone, ({ message }) => warn(message));
  // Times in UTC, or with no offset, do not tell where their owner lives.
  return zone === undefined && person.zone === 'UTC' ? read(machineZone()) : person;
}

function personIn({ timed, users }: Trace, id: string | undefined, file: string): TraceUser {
  if (!timed) throw new InputError('this file has no times, so it shows no habits', { file });
  const person =
    id === undefined ? (users.length === 1 ? users[0] : undefined) : users.find((user) => user.id === id);
  if (person) return person;
  const ids = users.map((user) => user.id);
  if (id !== undefined)
    throw new InputError(`there is no user "${id}" in it${didYouMean(id, ids)}`, { file });
  throw new InputError(`it holds ${ids.length} people; pick one with --user, such as --user ${ids[0]}`, {
    file,
  });
}

function diffOf(name: string, before: string, after: string): string {
  const [old, fresh] = [before, after].map((text) => text.replaceAll('\r\n', '\n')) as [string, string];
  return `${createTwoFilesPatch(name, name, old, fresh, undefined, undefined, { context: 2 }).replace(/^(Index: .*\n)?=+\n/, '')}\n`;
}

function summaryOf({ slots, places, activities }: Profile, records: number): string {
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
  const needs = activities.reduce((sum, activity) => sum + activity.needs.length, 0);
  const found = `${count(slots.length, 'slot')}, ${count(places.length, 'place')} and ${count(needs, 'need')}`;
  return slots.length + places.length + needs > 0
    ? `Learned ${found} from ${count(records, 'record')}.`
    : `Nothing new recurs in ${count(records, 'record')}; a habit takes three days to show.`;
}

async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(question).catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
