import type { Command } from 'commander';
import type { FileExplanation } from '../../agent/pack-report.js';
import type { Explanation } from '../../agent/reports.js';
import { isWebUrl } from '../../formats/page-url.js';
import { formatBytes } from '../../formats/units.js';
import { counted, printable } from '../../util/text.js';
import { type ApiFlags, getJson, type Params, withApi } from '../api-client.js';
import { describeExpiry, describeGrounds, describeKey } from '../describe.js';
import { numberFlag } from '../flags.js';
import { print, printJson } from '../print.js';

type Term = string | undefined;

/** A wildcard, a literal, an IRI or a prefixed name. Anything else is taken for a path. */
const TERM_START = /^([_?]$|["<]|[^/]*:)/;

interface Reply {
  readonly entries: readonly Explanation[];
  readonly file?: FileExplanation;
}

export function define(command: Command): void {
  withApi(command)
    .argument(
      '[subject]',
      'a file, a folder or a page, or a subject as for "daypack query"; if left out, the weightiest entries and the latest to leave',
    )
    .argument('[predicate]', 'as for "daypack query"')
    .argument('[object]', 'likewise')
    .option(
      '--category <name>',
      'explain the answer to "daypack near", with its --at, --k, --radius, --in and --by',
    )
    .option('--at <lat,lon>', 'the point that it was asked about')
    .option('--k <n>', 'how many places it asked for')
    .option('--radius <metres>', 'the distance that it asked within')
    .option('--in <name>', 'the city, zip code or zone that it asked in')
    .option('--by <way>', 'line or road')
    .option('--limit <n>', 'the most entries to show', numberFlag(1, 1000, 'whole number'), 20)
    .option('--json', 'print JSON')
    .action(
      async (
        subject: Term,
        predicate: Term,
        object: Term,
        { url, token, data, json, ...more }: ApiFlags & Params,
      ) => {
        const ask = (params: Params): Promise<Reply> => getJson({ url, token, data }, '/v1/explain', params);
        const lone = predicate === undefined ? subject : undefined;
        const isPath = lone !== undefined && !TERM_START.test(lone);
        let reply = await ask(isPath ? { path: lone } : { subject, predicate, object, ...more });
        // An address names a subject or a page.
        if (lone && isWebUrl(lone) && reply.entries.length === 0) {
          const page = await ask({ path: lone }).catch(() => undefined);
          if (page?.file?.claim) reply = page;
        }
        if (json) printJson(reply);
        else if (reply.file) print(describeFile(reply.file));
        else
          print(
            reply.entries.map(describe).join('\n\n') ||
              'No such answer is in the cache, and none has left it lately.',
          );
      },
    );
}

function describeFile({ path, held, sizeBytes, text }: FileExplanation): string {
  const state = { whole: 'held', partial: 'partly held', none: 'not held' }[held];
  return [`${path}: ${state}${sizeBytes > 0 ? `, ${formatBytes(sizeBytes)}` : ''}`, `  ${text}`]
    .map(printable)
    .join('\n');
}

function describe(entry: Explanation): string {
  const { fetched, utility, weight } = entry;
  const short = (value: number | null): string =>
    value === null ? 'unbounded' : String(Number(value.toPrecision(4)));
  const terms = Object.entries(weight?.terms ?? {}).map(([name, value]) => `${name} ${short(value)}`);
  const facts = [
    formatBytes(entry.sizeBytes),
    counted(entry.references, 'reference'),
    describeExpiry(entry.expiresAt),
  ];
  return [
    describeKey(entry.query),
    `  ${entry.text}`,
    `  fetched: ${fetched.text}${describeGrounds(fetched)}`,
    `  utility: ${short(utility.value)}${describeGrounds(utility)}`,
    ...(weight
      ? [`  weight: ${short(weight.value)}${terms.length > 0 ? `, from ${terms.join(', ')}` : ''}`]
      : []),
    `  answer: ${facts.join(', ')}${entry.private ? ', private' : ''} (origin ${entry.provider})`,
  ]
    .map(printable)
    .join('\n');
}
