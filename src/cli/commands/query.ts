import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import type { QueryDocument } from '../../api/v1/documents.js';
import { formatBytes } from '../../formats/units.js';
import { DaypackError, InputError } from '../../model/errors.js';
import { mediaIn } from '../../provider/media-quads.js';
import { counted } from '../../util/text.js';
import { type ApiFlags, getJson, getText, withApi } from '../api-client.js';
import { describeSource, describeTerm } from '../describe.js';
import { formatTable, print, printJson, warn } from '../print.js';

interface Flags extends ApiFlags {
  readonly at?: string;
  readonly stale?: boolean;
  readonly activity?: string;
  readonly turtle?: boolean;
  readonly out?: string;
}

export function define(command: Command): void {
  withApi(command)
    .argument('<subject>', 'an IRI, a prefixed name, or _ for any')
    .argument('[predicate]', 'likewise; any if left out')
    .argument('[object]', 'likewise, or a literal such as \'"text"\' or 42')
    .option('--at <lat,lon>', 'ask for the value that holds at this point')
    .option('--stale', 'take an expired answer if nobody in reach has a fresh one')
    .option('--activity <name>', 'the activity that the query belongs to')
    .option('--out <file>', 'save the media file in the answer')
    .addOption(new Option('--turtle', 'print Turtle').conflicts(['json', 'out']))
    .option('--json', 'print JSON')
    .action(
      async (subject: string, predicate: string | undefined, object: string | undefined, flags: Flags) => {
        const params = {
          subject,
          predicate,
          object,
          at: flags.at,
          stale: flags.stale,
          activity: flags.activity,
        };
        if (flags.turtle) return print((await getText(flags, '/v1/query', params, 'text/turtle')).trimEnd());
        const reply = await getJson<QueryDocument>(flags, '/v1/query', params);
        if (flags.out !== undefined) await saveMedia(reply, flags.out);
        if (flags.json) return printJson(reply);
        const rows = reply.triples.map((triple) => triple.map(describeTerm));
        if (rows.length > 0) print(formatTable(['subject', 'predicate', 'object'], rows));
        warn(`${counted(rows.length, 'triple')}, ${describeSource(reply)}`);
      },
    );
}

async function saveMedia({ triples }: QueryDocument, file: string): Promise<void> {
  const [bytes, ...more] = mediaIn(triples);
  if (!bytes || more.length > 0) {
    throw new DaypackError(
      `the answer holds ${bytes ? 'several media files' : 'no media file'}; ask for one, as in dp:media/NAME`,
    );
  }
  await writeFile(file, bytes).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`it cannot be written (${error.code})`, { file });
  });
  warn(`Saved ${formatBytes(bytes.length)} to ${file}`);
}
