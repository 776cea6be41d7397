import { text as readAll } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { parseDurationMs } from '../../formats/units.js';
import { InputError } from '../../model/errors.js';
import { readText } from '../../node/files/read.js';
import { SPARQL_LIMITS } from '../../rdfjs/sparql/limits.js';
import type { SparqlResult, SparqlTerm } from '../../rdfjs/sparql/results.js';
import { SECOND_MS } from '../../util/clock.js';
import { counted } from '../../util/text.js';
import { type ApiFlags, requestStream, withApi } from '../api-client.js';
import { describeTerm } from '../describe.js';
import { flag } from '../flags.js';
import { formatTable, print, warn } from '../print.js';

const JSON_RESULTS = 'application/sparql-results+json';
const FORMATS = {
  json: JSON_RESULTS,
  xml: 'application/sparql-results+xml, application/rdf+xml',
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  turtle: 'text/turtle',
  ntriples: 'application/n-triples',
  jsonld: 'application/ld+json',
};
const MAX_FILE_BYTES = 4 * SPARQL_LIMITS.queryCharacters;

interface Flags extends ApiFlags {
  readonly file?: string;
  readonly format?: keyof typeof FORMATS;
  readonly timeout?: number;
}

export function define(command: Command): void {
  withApi(command)
    .argument('[query]', "such as 'SELECT * { ex:alice ?p ?o }'")
    .option('--file <file>', 'read the query from a file')
    .option('--timeout <30s>', 'stop it after this long', flag(parseDurationMs))
    .addOption(
      new Option('--format <format>', 'default: a table, or Turtle for a graph')
        .choices(Object.keys(FORMATS))
        .conflicts('json'),
    )
    .option('--json', 'print SPARQL 1.1 JSON results')
    .action(run);
}

async function run(query: string | undefined, flags: Flags): Promise<void> {
  if ((query === undefined) === (flags.file === undefined))
    throw new InputError('give one query: in quotes, or with --file');
  const format = flags.json ? 'json' : flags.format;
  const response = await requestStream(flags, {
    method: 'POST',
    path: '/v1/sparql',
    params: { timeout: flags.timeout && flags.timeout / SECOND_MS },
    headers: {
      'content-type': 'application/sparql-query',
      accept: format ? FORMATS[format] : `${JSON_RESULTS}, text/turtle`,
    },
    body: query ?? (await readText(flags.file as string, MAX_FILE_BYTES)),
  });
  const body = await readAll(response);
  const { headers } = response;
  if (!format && headers['content-type']?.startsWith(JSON_RESULTS))
    printTable(JSON.parse(body) as SparqlResult);
  // Tabs and line ends are the syntax of these two, so they are spelt out only for a terminal.
  else if ((format === 'csv' || format === 'tsv') && !process.stdout.isTTY) process.stdout.write(body);
  else print(body.replaceAll('\r\n', '\n').replaceAll('\t', '  ').trimEnd());
  if (headers['daypack-stale'] === 'true')
    warn('Stale: some of the data has expired, and nobody in reach has newer.');
  if (headers['daypack-complete'] === 'false')
    warn('May be incomplete: a provider did not answer, or none is in reach.');
}

function printTable({ head: { vars = [] }, results, boolean }: SparqlResult): void {
  if (!results) {
    print(String(boolean));
    return;
  }
  const rows = results.bindings.map((row) =>
    vars.map((name) => (Object.hasOwn(row, name) ? cellOf(row[name] as SparqlTerm) : '')),
  );
  if (rows.length > 0) print(formatTable(vars, rows));
  warn(counted(rows.length, 'row'));
}

function cellOf({ type, value, datatype, 'xml:lang': language }: SparqlTerm): string {
  if (type !== 'literal') return describeTerm(type === 'bnode' ? `_:${value}` : value);
  return describeTerm(`"${value}"${language ? `@${language}` : datatype ? `^^${datatype}` : ''}`);
}
