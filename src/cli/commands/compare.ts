import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { PREFETCHERS, type PrefetcherName } from '../../agent/options.js';
import { parseBytes, parseDurationMs } from '../../formats/units.js';
import { compare, DEFAULT_RUN_SEEDS } from '../../lab/compare/compare.js';
import {
  type CompareOptions,
  DEFAULT_SEED,
  parseSize,
  parseZone,
  SCENARIO_LIMITS,
} from '../../lab/compare/options.js';
import { DEFAULT_POLICIES } from '../../lab/compare/variants.js';
import { jsonOf, writeReport } from '../../lab/report/files.js';
import { tableOf } from '../../lab/report/table.js';
import { parseDailyHours } from '../../lab/simulator/daily-hours.js';
import { isPolicyModule } from '../../lab/simulator/policy-module.js';
import { InputError } from '../../model/errors.js';
import { tuneForReplays } from '../../node/v8-flags.js';
import { DAY_MS } from '../../util/clock.js';
import { flag, numberFlag } from '../flags.js';
import { formatTable, print, printJson, warn } from '../print.js';
import { Progress } from '../progress.js';
import { wrapped } from '../run-table.js';

const DEFAULT_FOLDER = 'daypack-report';
const MAX_SEEDS = 1000;
const MAX_THREADS = 64;
/** Each thread holds its own agents, so more than this by default would cost more memory than it is worth. */
const DEFAULT_THREADS = 8;

interface Flags
  extends Omit<
    CompareOptions,
    'share' | 'hints' | 'titles' | 'settings' | 'ttlMs' | 'horizonMs' | 'threads'
  > {
  readonly trace?: string;
  readonly share?: 'on' | 'off';
  readonly hints?: 'on' | 'off';
  readonly titles?: 'on' | 'off';
  readonly set?: CompareOptions['settings'];
  readonly ttl?: number;
  readonly horizon?: number;
  readonly threads?: number;
  readonly out?: string;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .argument('[scenario]', 'a file, or a bundled one: town (the default), paper-day, no-routine and more')
    .option(
      '--trace <file>',
      'replay check-ins, a CSV with named columns, an exported history, "time id size" or a key a line, or work on files',
    )
    .optionsGroup('What to compare:')
    .option(
      '--policies <a,b>',
      `names, or paths of your own modules (default: ${DEFAULT_POLICIES.join(',')})`,
      listOf((name) => (isPolicyModule(name) ? name : name.toLowerCase())),
    )
    .option(
      '--sizes <4KiB,10%>',
      'cache sizes: bytes, or a share of all that an agent asks for, or of the tree of files',
      listOf(parseSize),
    )
    .addOption(
      new Option('--prefetch <mode>', 'default: both; on with --budget, --prefetchers or --online').choices([
        'on',
        'off',
        'both',
      ]),
    )
    .option(
      '--budget <x>',
      'prefetch at most x times the bytes asked for (traces: 1; with --online: a cacheful a day)',
      numberFlag(0, 1e6),
    )
    .option('--prefetchers <a,b>', `only these of ${PREFETCHERS.join(',')}`, listOf(parsePrefetcher))
    .option(
      '--horizon <24h>',
      "with prefetch, also pack the profile's needs this far ahead",
      flag(parseHorizon),
    )
    .option('--set <name=value>', 'a constant of a policy; may be repeated', addSetting)
    .option('--learn', 'keep learning the profile during the run')
    .option('--profile <file>', 'a profile for every user of a trace')
    .addOption(
      new Option(
        '--titles <mode>',
        "in a trace of work on files, a day's titles are its calendar (default: on)",
      ).choices(['on', 'off']),
    )
    .optionsGroup('The modelled world:')
    .option('--seed <seed>', 'equal seeds give equal output', DEFAULT_SEED)
    .option(
      '--seeds <n>',
      `sum over this many seeds, counting up from --seed (default: 1, or ${DEFAULT_RUN_SEEDS} if no scenario is named)`,
      numberFlag(1, MAX_SEEDS, 'whole number'),
    )
    .option('--answer-bytes <n>', 'count every answer as this size', aboveZero(parseBytes))
    .option('--ttl <24h|none>', 'how long answers stay fresh (traces: none)', aboveZero(parseDurationMs))
    .option(
      '--offline <share>',
      'cut each agent off for this share of the time (traces: 0)',
      numberFlag(0, 1),
    )
    .option(
      '--online <04:00-05:00>',
      'agents have a link only in these hours of each day, in --zone',
      listOf(parseDailyHours),
    )
    .addOption(
      new Option(
        '--hints <mode>',
        'providers offer lists of what is popular (default: on with --online)',
      ).choices(['on', 'off']),
    )
    .option(
      '--warmup <share>',
      "leave this share of each user's requests uncounted (traces with times: 0.5)",
      numberFlag(0, 0.99),
    )
    .addOption(
      new Option('--share <mode>', "answer from peers' caches (traces: off, but on with --contacts)").choices(
        ['on', 'off'],
      ),
    )
    .option('--contacts <file>', 'who is in reach of whom: SocioPatterns or ONE connection events')
    .option(
      '--providers <n>',
      'how many people in the contacts provide (default: 3)',
      numberFlag(1, SCENARIO_LIMITS.providers, 'whole number'),
    )
    .addOption(
      new Option('--provider-ids <a,b>', 'which people in the contacts provide')
        .argParser(listOf(String))
        .conflicts('providers'),
    )
    .option('--zone <zone>', "an IANA zone (traces: the one that fits the rows' offsets)", flag(parseZone))
    .addOption(
      new Option('--users <half>', "half of a trace's users: one to tune on, one to report on").choices([
        'even',
        'odd',
        'all',
      ]),
    )
    .option(
      '--agents <n>',
      "a scenario's number of agents",
      numberFlag(1, SCENARIO_LIMITS.agents, 'whole number'),
    )
    .option('--days <days>', "a scenario's length", numberFlag(0.01, SCENARIO_LIMITS.days))
    .option('--places <file>', 'the places or map of a location experiment')
    .option('--track <file>', 'the GPX track of a location experiment')
    .optionsGroup('Output:')
    .option(
      '--out <dir>',
      `where to write JSON, CSV and HTML (default: ${DEFAULT_FOLDER}; with --json, nowhere)`,
    )
    .option('--json', 'print the runs as JSON')
    .option('--threads <n>', 'at most this many worker threads', numberFlag(1, MAX_THREADS, 'whole number'))
    .action(run);
}

async function run(
  scenario: string | undefined,
  flags: Flags & { readonly providerIds?: string[] },
): Promise<void> {
  tuneForReplays();
  const progress = new Progress();
  const report = await compare(
    { scenario, trace: flags.trace },
    {
      ...flags,
      providers: flags.providerIds ?? flags.providers,
      share: flags.share && flags.share === 'on',
      hints: flags.hints && flags.hints === 'on',
      titles: flags.titles && flags.titles === 'on',
      settings: flags.set ?? {},
      ttlMs: flags.ttl,
      horizonMs: flags.horizon,
      threads: flags.threads ?? Math.min(DEFAULT_THREADS, availableParallelism()),
      onNotice: ({ message }) => warn(`daypack: ${message}`),
      onProgress: (done, total) => progress.update(done, total),
    },
  ).finally(() => progress.end());
  // Printed first, so that a folder that cannot be written does not lose a long run.
  const { header, rows } = report.table ?? tableOf(report.runs);
  if (flags.json) printJson(jsonOf(report));
  else {
    const { verdict, title, summary, notes } = report;
    print([wrapped(verdict), '', title, summary, '', formatTable(header, rows), '', ...notes].join('\n'));
  }
  const folder = flags.out ?? (flags.json ? undefined : DEFAULT_FOLDER);
  if (folder !== undefined) warn(`Wrote ${(await writeReport(report, folder)).join(', ')}`);
}

function listOf<T>(parse: (text: string) => T): (text: string) => T[] {
  return flag((text) => {
    const items = text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
    if (items.length === 0) throw new InputError('Give at least one, with commas between.');
    return items.map(parse);
  });
}

function aboveZero(parse: (text: string) => number): (text: string) => number {
  return flag((text) => {
    const value = parse(text);
    if (value > 0) return value;
    throw new InputError('It must be above 0.');
  });
}

function parseHorizon(text: string): number {
  const horizonMs = parseDurationMs(text);
  if (horizonMs <= SCENARIO_LIMITS.days * DAY_MS) return horizonMs;
  throw new InputError(`It must be at most ${SCENARIO_LIMITS.days} days.`);
}

function parsePrefetcher(text: string): PrefetcherName {
  const name = PREFETCHERS.find((each) => each === text);
  if (name) return name;
  throw new InputError(`there is no prefetcher "${text}"; choose from ${PREFETCHERS.join(', ')}`);
}

function addSetting(text: string, earlier: CompareOptions['settings'] = {}): CompareOptions['settings'] {
  const settings = listOf((item) => {
    const [, name, value] = /^(\w+)\s*=\s*(\S+)$/.exec(item) ?? [];
    if (name && Number.isFinite(Number(value))) return [name, Number(value)] as const;
    throw new InputError('Write a name and a number, such as referenceExponent=0.9.');
  })(text);
  return { ...earlier, ...Object.fromEntries(settings) };
}
