import type { ChosenFile, KeptItem, PackedNeed, PackReport, Verdict } from '../agent/pack-report.js';
import { leftOutText, totalsText } from '../api/today/wording.js';
import { formatBytes } from '../formats/units.js';
import { counted, printable } from '../util/text.js';
import { describeAge, describeKey, describeSlotTimes } from './describe.js';
import { formatTable } from './print.js';

const MAX_NEED_CHARACTERS = 60;

const sizeText = (sizeBytes: number | null): string => (sizeBytes === null ? '-' : formatBytes(sizeBytes));
const startText = (start: number): string => describeSlotTimes({ start, end: start });

/** What is packed for each event and why, ending with the verdict. It names at most `maxFiles` for each. */
export function packText(report: PackReport, maxFiles: number): string {
  // An agent of an earlier release sends only the needs and the verdict.
  const { needs, kept = [], chosen = [], matches = [], unmatched = [], guesses } = report;
  const [headline, ...caveats] = verdictLines(report);
  const filesFor = (activity: string | null, start: number | null): string[] =>
    chosenLines(
      chosen.filter((file) => file.activity === activity && file.start === start),
      maxFiles,
    );
  const events = [
    ...matches.map((match) => ({
      ...match,
      summary: totalsText(match),
      lines: [
        ...filesFor(match.activity, match.start),
        ...(match.leftOut.fileCount > 0 ? [`  ${leftOutText(match)}`] : []),
      ],
    })),
    ...unmatched.map((event) => ({ ...event, summary: 'nothing is packed', lines: [] })),
  ].sort((a, b) => a.start - b.start);
  const paragraphs = [
    ...events.map(({ start, activity, summary, lines }) => [
      `${startText(start)}  ${activity}: ${summary}`,
      ...lines,
    ]),
    guesses?.fileCount ? [`Guesses: ${totalsText(guesses)}`, ...filesFor(null, null)] : [],
    [
      ...needs.flatMap(({ state, need, reason }) =>
        state === 'ready' && reason ? `Note: ${need}: ${reason}.` : [],
      ),
      ...caveats,
      headline,
    ],
  ];
  return [
    needs.length > 0 && formatTable(['slot', 'activity', 'need', 'state', 'size'], needs.map(needRow)),
    kept.length > 0 && keptTable(kept),
    ...paragraphs.map((lines) => lines.map(printable).join('\n')),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The verdict, its warnings, and when each source was last checked. */
export function verdictLines({
  verdict,
  headline = verdict,
  warnings = [],
  sources = [],
}: Verdict): [string, ...string[]] {
  const checks = sources.map(({ name, checkedAt }) => `${name} ${describeAge(checkedAt)}`);
  return [
    headline,
    ...warnings.map((warning) => `Warning: ${warning}.`),
    ...(checks.length > 0 ? [`Last checked: ${checks.join(', ')}.`] : []),
  ];
}

export function keptTable(kept: readonly KeptItem[]): string {
  const rows = kept.map(({ path, state, sizeBytes, reason }) => [path, state, sizeText(sizeBytes), reason]);
  return formatTable(['kept', 'state', 'size', ''], rows);
}

function needRow(need: PackedNeed): string[] {
  const { activity, kind, state, sizeBytes } = need;
  const name = kind === 'query' ? describeKey(need.need) : need.need.replace(/\s+/g, ' ');
  const short = name.length > MAX_NEED_CHARACTERS ? `…${name.slice(1 - MAX_NEED_CHARACTERS)}` : name;
  return [describeSlotTimes(need), activity, short, state, sizeText(sizeBytes)];
}

/** A reason stands once above the files that share it. */
function chosenLines(files: readonly ChosenFile[], maxFiles: number): string[] {
  const lines = files
    .slice(0, maxFiles)
    .flatMap(({ path, sizeBytes, held, reason }, index) => [
      ...(reason === files[index - 1]?.reason ? [] : [`  ${reason}:`]),
      `    ${path} (${formatBytes(sizeBytes)}${held ? '' : ', not held'})`,
    ]);
  if (files.length > maxFiles)
    lines.push(`  and ${counted(files.length - maxFiles, 'more file')}; --all lists them`);
  return lines;
}
