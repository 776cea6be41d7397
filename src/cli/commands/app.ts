import { copyFile, mkdir, readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf } from '../../model/errors.js';
import { APP_FOLDER } from '../../server/page.js';
import { print, printJson } from '../print.js';

interface Flags {
  readonly out: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .requiredOption('--out <dir>', 'the folder to write; it is made if need be')
    .option('--force', 'replace files of the same names, as when updating the app')
    .option('--json', 'print the folder and its files as JSON')
    .action(async ({ out, force, json }: Flags) => {
      const files = await readdir(APP_FOLDER);
      const unwritable = (error: unknown): never => {
        throw new InputError(`the app cannot be written here: ${messageOf(error)}`, { file: out });
      };
      await mkdir(out, { recursive: true }).catch(unwritable);
      const taken = (await readdir(out).catch(unwritable)).find((name) => files.includes(name));
      if (taken && !force)
        throw new InputError('it is there already; give --force to replace it', { file: join(out, taken) });
      for (const name of files) await copyFile(join(APP_FOLDER, name), join(out, name)).catch(unwritable);
      if (json) printJson({ out: resolve(out), files });
      else
        print(
          `Wrote the app to ${out}. Put it on any https host, then run: daypack pair --app https://HOST/PATH/`,
        );
    });
}
