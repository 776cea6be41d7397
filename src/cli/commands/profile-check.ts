import type { Command } from 'commander';
import { InputError } from '../../model/errors.js';
import { readText } from '../../node/files/read.js';
import { type CheckedProfile, checkProfile, MAX_PROFILE_BYTES } from '../../profile/read.js';
import { print, printJson } from '../print.js';

export function define(command: Command): void {
  command
    .argument('<file>', 'a profile in Turtle, N-Triples, JSON-LD or RDF/XML')
    .option('--json', 'print one JSON document')
    .action(async (file: string, { json }: { json?: boolean }) => {
      const { profile, problems, warnings = [] } = await check(file);
      if (json) printJson({ ok: profile !== undefined, problems, ...(warnings.length > 0 && { warnings }) });
      else if (!profile) for (const { line, message } of problems) print(`${file}:${line}: ${message}`);
      else {
        const { activities, slots, places, zone } = profile;
        for (const { line, message } of warnings) print(`${file}:${line}: warning: ${message}`);
        const verdict =
          warnings.length === 0
            ? 'is fine'
            : `can be used, with ${warnings.length} warning${warnings.length > 1 ? 's' : ''}`;
        print(
          `${file} ${verdict} (activities ${activities.length}, slots ${slots.length}, places ${places.length}, zone ${zone})`,
        );
      }
      if (!profile) process.exitCode = 2;
    });
}

async function check(file: string): Promise<CheckedProfile> {
  try {
    return await checkProfile(await readText(file, MAX_PROFILE_BYTES), file, { warn: true });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { problems: [{ line: error.line ?? 1, message: error.problem }] };
  }
}
