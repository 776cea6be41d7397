import type { Command } from 'commander';
import type { MissReport } from '../../agent/pack-report.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, getJson, requestJson, withApi } from '../api-client.js';
import { describeAge, describeKey } from '../describe.js';
import { print, printJson } from '../print.js';

interface Flags extends ApiFlags {
  readonly private?: boolean;
  readonly clear?: boolean;
}

const STATES: Readonly<Record<MissReport['state'], string>> = {
  'no provider': 'waiting for a provider',
  due: 'next in line',
  fetching: 'being fetched',
  'nobody has it': 'no provider in reach has it; waiting for another',
  'too large': 'larger than the cache; raise --cache-size',
  'over budget': 'waiting for the prefetch budget to refill',
  held: 'waiting while a rule holds prefetching, as on a metered link',
};

export function define(command: Command): void {
  withApi(command)
    .option('--clear', 'empty the list, so that none of it is fetched')
    .option('--private', 'include the queries of private activities')
    .option('--json', 'print JSON')
    .action((flags: Flags) => (flags.clear ? clear(flags) : list(flags)));
}

async function clear(flags: Flags): Promise<void> {
  const reply = await requestJson<{ cleared: number }>(flags, { method: 'DELETE', path: '/v1/misses' });
  if (flags.json) return printJson(reply);
  print(`Cleared ${reply.cleared} ${reply.cleared === 1 ? 'miss' : 'misses'}.`);
}

async function list(flags: Flags): Promise<void> {
  const reply = await getJson<{ misses: MissReport[] }>(flags, '/v1/misses', { private: flags.private });
  if (flags.json) return printJson(reply);
  if (reply.misses.length === 0)
    return print('Nothing is waiting. What you ask for with no provider in reach is listed here.');
  const lines = reply.misses.flatMap(({ query, path, url, askedAt, count, state }) => [
    url ?? path ?? describeKey(query),
    `  asked ${count > 1 ? `${count} times, last ` : ''}${describeAge(askedAt)}; ${STATES[state]}`,
  ]);
  print(lines.map(printable).join('\n'));
}
