import type { Command } from 'commander';
import writeFileAtomic from 'write-file-atomic';
import { InputError } from '../../model/errors.js';
import { type ApiFlags, getText, withApi } from '../api-client.js';
import { print } from '../print.js';

interface Flags extends ApiFlags {
  readonly private?: boolean;
  readonly out?: string;
}

export function define(command: Command): void {
  withApi(command)
    .option('--private', 'include the queries of private activities')
    .option('--out <file>', 'write the CSV to a file that only you can read')
    .action(async (flags: Flags) => {
      const csv = await getText(flags, '/v1/history', { private: flags.private });
      if (flags.out === undefined) return print(csv.trimEnd());
      await writeFileAtomic(flags.out, csv, { mode: 0o600 }).catch((error: NodeJS.ErrnoException) => {
        throw new InputError(`it cannot be written (${error.code})`, { file: flags.out });
      });
    });
}
