import type { Command } from 'commander';
import { editNote } from '../../api/today/wording.js';
import type { Edit } from '../../files/types.js';
import { formatBytes } from '../../formats/units.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { describeAge } from '../describe.js';
import { print, printJson, printTable } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .option('--json', 'print JSON')
    .action(async (flags: ApiFlags) => {
      const { edits } = await getJson<{ edits: Edit[] }>(flags, '/v1/edits');
      if (flags.json) return printJson({ edits });
      if (edits.length === 0) return print('There are no edits, and nothing is waiting to go home.');
      const rows = edits.map((edit) => [
        edit.state,
        describeAge(edit.at),
        formatBytes(edit.sizeBytes),
        edit.path,
        editNote(edit),
      ]);
      await printTable(['state', 'when', 'size', 'path', 'note'], rows);
    });
}
