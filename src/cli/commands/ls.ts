import type { Command } from 'commander';
import type { FileExplanation } from '../../agent/pack-report.js';
import { jsonArray } from '../../api/long-list.js';
import { type Totals, totalsText } from '../../api/today/wording.js';
import type { BrowsedItem, ListedFile } from '../../files/types.js';
import { formatBytes } from '../../formats/units.js';
import { listOf, printable } from '../../util/text.js';
import { type ApiFlags, getJson, requestLines, withApi } from '../api-client.js';
import { printParts, printTable, warn } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('[path]', 'a provided folder or file; all of them if left out')
    .option('--all', 'list every file under it, as in a pipe, and not one level')
    .option('--json', 'print JSON')
    .action((path: string | undefined, flags: ApiFlags & { readonly all?: boolean }) =>
      process.stdout.isTTY && !flags.json && !flags.all ? listLevel(path, flags) : listAll(path, flags),
    );
}

async function listLevel(path: string | undefined, flags: ApiFlags): Promise<void> {
  const { files: items } = await getJson<{ files: BrowsedItem[] }>(flags, '/v1/browse', { path });
  if (items.length === 0) return listAll(path, flags);
  const rows = items.map((item) => {
    const isFolder = item.kind === 'folder';
    return [
      formatBytes(item.sizeBytes),
      isFolder ? item.fileCount : '',
      heldText(item),
      item.path + (isFolder ? '/' : ''),
    ];
  });
  await printTable(['size', 'files', 'held', 'path'], rows);
  const sum = (field: keyof Totals): number => items.reduce((total, item) => total + item[field], 0);
  warn(totalsText({ fileCount: sum('fileCount'), sizeBytes: sum('sizeBytes'), heldCount: sum('heldCount') }));
}

function heldText({ heldCount, fileCount, outdated }: BrowsedItem): string {
  if (heldCount === 0) return 'no';
  if (heldCount < fileCount) return `${heldCount} of ${fileCount}`;
  return outdated ? 'old' : 'yes';
}

/** There may be a million files, so they come in batches, and JSON is passed on as it comes. */
async function listAll(path: string | undefined, flags: ApiFlags): Promise<void> {
  const conflicts: string[] = [];
  async function* batches(): AsyncGenerator<readonly ListedFile[]> {
    const request = { path: '/v1/files', params: { path } };
    for await (const { files } of requestLines<{ files: ListedFile[] }>(flags, request)) {
      for (const file of files) if (file.conflict) conflicts.push(file.path);
      yield files;
    }
  }
  if (flags.json) await printParts(jsonArray(batches(), '{"files":', '}\n'));
  else {
    const rows: string[][] = [];
    const totals = { fileCount: 0, sizeBytes: 0, heldCount: 0 };
    for await (const files of batches()) {
      for (const { path, sizeBytes, held, outdated } of files) {
        rows.push([formatBytes(sizeBytes), outdated ? 'old' : held ? 'yes' : 'no', path]);
        totals.fileCount++;
        totals.sizeBytes += sizeBytes;
        totals.heldCount += Number(held);
      }
    }
    if (rows.length > 0) await printTable(['size', 'held', 'path'], rows);
    warn(rows.length > 0 ? totalsText(totals) : await whyEmpty(path, flags));
  }
  if (conflicts.length > 0) warn(`Two devices provide different bytes as ${listOf(conflicts)}.`);
}

/** The agent knows whether a name is misspelt, was deleted, or is on a device that is off. */
async function whyEmpty(path: string | undefined, flags: ApiFlags): Promise<string> {
  if (!path)
    return 'No file is held or in reach. A folder is shown only to paired devices; see "daypack pair".';
  const { file } = await getJson<{ file: FileExplanation }>(flags, '/v1/explain', { path });
  return printable(file.held === 'whole' ? `${path} holds no file.` : `${path} is ${file.text}`);
}
