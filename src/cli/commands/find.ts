import type { Command } from 'commander';
import type { FoundFile } from '../../agent/pack-report.js';
import { formatBytes } from '../../formats/units.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { numberFlag } from '../flags.js';
import { formatTable, print, printJson, warn } from '../print.js';

interface Flags extends ApiFlags {
  readonly limit: number;
}

export function define(command: Command): void {
  withApi(command)
    .argument('<words...>', 'words of the name or of its folders, in any order')
    .option('--limit <n>', 'the most files to show', numberFlag(1, 10_000, 'whole number'), 50)
    .option('--json', 'print JSON')
    .action(async (words: string[], flags: Flags) => {
      const params = { words: words.join(' '), limit: flags.limit };
      const { files } = await getJson<{ files: FoundFile[] }>(flags, '/v1/find', params);
      if (flags.json) return printJson({ files });
      if (files.length === 0) return warn('No path matches. "daypack ls" shows what there is.');
      const rows = files.map(({ sizeBytes, held, path }) => [
        formatBytes(sizeBytes),
        held ? 'yes' : 'no',
        path,
      ]);
      print(formatTable(['size', 'held', 'path'], rows));
      if (files.length === flags.limit)
        warn(`These are the best ${flags.limit}. Add a word, or raise --limit.`);
    });
}
