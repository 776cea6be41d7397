import type { Command } from 'commander';
import type { KeptItem, PackProgress } from '../../agent/pack-report.js';
import { formatBytes } from '../../formats/units.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, getJson, requestWithProgress, withApi } from '../api-client.js';
import { keptTable } from '../pack-text.js';
import { print, printJson } from '../print.js';
import { Progress } from '../progress.js';

export function define(command: Command): void {
  withApi(command)
    .argument(
      '[path]',
      'a file or a folder as "daypack ls" shows it, or the address of a page; leave it out to list the pins',
    )
    .option('--json', 'print JSON')
    .action((path: string | undefined, flags: ApiFlags) =>
      path === undefined ? list(flags) : keep(path, flags),
    );
}

async function list(flags: ApiFlags): Promise<void> {
  const reply = await getJson<{ kept: KeptItem[] }>(flags, '/v1/keep');
  if (flags.json) printJson(reply);
  else if (reply.kept.length > 0) print(keptTable(reply.kept));
  else print('Nothing is pinned. "daypack keep PATH" pins a file or a folder.');
}

async function keep(path: string, flags: ApiFlags): Promise<void> {
  const progress = new Progress();
  const show = ({ doneBytes, sizeBytes }: PackProgress): void => {
    if (sizeBytes) progress.update(doneBytes, sizeBytes, `of ${formatBytes(sizeBytes)} fetched`);
  };
  const request = { method: 'POST', path: '/v1/keep', body: { path } };
  const kept = await requestWithProgress<{ path: string; sizeBytes: number }, PackProgress>(
    flags,
    request,
    show,
  ).finally(() => progress.end());
  if (flags.json) printJson(kept);
  else print(`Keeping ${printable(kept.path)} (${formatBytes(kept.sizeBytes)}) until you free it.`);
}
