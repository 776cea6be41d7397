import type { Command } from 'commander';
import type { ListedFile } from '../../agent/files/types.js';
import { totalBytes } from '../../content/content.js';
import { formatBytes } from '../../formats/units.js';
import type { ListingDocument } from '../../server/api/file-schemas.js';
import { counted } from '../../util/text.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { somePaths } from '../file-notes.js';
import { formatTable, print, printJson, warn } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('[path]', 'a provided folder or file; all of them if left out')
    .option('--json', 'print JSON')
    .action(async (path: string | undefined, flags: ApiFlags) => {
      const { files } = await getJson<ListingDocument>(flags, '/v1/files', { path });
      const conflicts = files.filter(({ conflict }) => conflict).map((file) => file.path);
      if (flags.json) printJson({ files });
      else if (files.length > 0) print(formatTable(['size', 'held', 'path'], files.map(rowOf)));
      if (conflicts.length > 0) warn(`Two devices provide different bytes as ${somePaths(conflicts)}.`);
      if (flags.json) return;
      const held = files.filter((file) => file.held);
      warn(
        files.length > 0
          ? `${counted(files.length, 'file')}, ${formatBytes(totalBytes(files))}; ${held.length} held`
          : `No file${path ? ` under ${path}` : ''} is held or in reach. A folder is shown only to paired devices; see "daypack pair".`,
      );
    });
}

function rowOf({ path, sizeBytes, held, outdated }: ListedFile): string[] {
  return [formatBytes(sizeBytes), outdated ? 'old' : held ? 'yes' : 'no', path];
}
