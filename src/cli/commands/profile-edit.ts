import { once } from 'node:events';
import type { Command } from 'commander';
import { loadRules } from '../../node/files/load.js';
import { openTurtle } from '../../node/files/turtle-file.js';
import { fileDocument } from '../../server/editor/document.js';
import { editorRoutes } from '../../server/editor/routes.js';
import { randomToken } from '../../server/guards.js';
import { startServer } from '../../server/server.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { openInBrowser } from '../browser.js';
import { numberFlag, repeated } from '../flags.js';
import { print, printJson } from '../print.js';

interface Flags extends ApiFlags {
  readonly port: number;
  readonly rules?: string[];
  readonly open: boolean;
}

export function define(command: Command): void {
  withApi(command)
    .argument('<file>', 'the profile; a new one is made when you first save')
    .option(
      '--port <number>',
      'the port to serve on; 0 picks a free one',
      numberFlag(0, 65_535, 'whole number'),
      0,
    )
    .option('--rules <file>', 'rules of your own for the utility curves; may be repeated', repeated)
    .option('--no-open', 'print the link without opening a browser')
    .option('--json', 'print the link as one line of JSON')
    .action(async (file: string, flags: Flags) => {
      const opened = await openTurtle(file);
      const document = fileDocument(opened);
      const rules = await loadRules(flags.rules ?? []);
      // Every user of the machine can reach a loopback port.
      const token = randomToken();
      const launchToken = randomToken();
      const server = await startServer({
        token,
        launchToken,
        port: flags.port,
        routes: editorRoutes({
          document: () => document,
          rules,
          askNode: (path, params) => getJson(flags, path, params),
        }),
      });
      const url = `${server.url}/?token=${token}`;
      const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
      if (flags.json) printJson({ url, file: opened.file });
      else {
        if (document.note) print(document.note);
        print(`Editing ${opened.file} at ${url}\nPress Ctrl-C to stop.`);
        if (flags.open && process.stdout.isTTY) openInBrowser(`${server.url}/?token=${launchToken}`);
      }
      await stopped;
      await server.close();
    });
}
