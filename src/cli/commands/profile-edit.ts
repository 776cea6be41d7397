import type { Command } from 'commander';
import type { Route } from '../../api/call.js';
import { json } from '../../api/reply.js';
import { weekRoutes } from '../../api/week/routes.js';
import { loadRules } from '../../node/files/load.js';
import { fileDocument, openTurtle } from '../../node/files/turtle-file.js';
import { appRoutes } from '../../server/page.js';
import { startServer } from '../../server/server.js';
import { randomToken } from '../../server/token.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { numberFlag, repeated } from '../flags.js';
import { print, printJson } from '../print.js';
import { stopRequests } from '../stop-requests.js';
import { openInApp } from '../system-app.js';

interface Flags extends ApiFlags {
  readonly port: number;
  readonly rules?: string[];
  readonly open: boolean;
}

/** The routes of a running node that the picker reads. */
const PICKER_PATHS = ['/v1/browse', '/v1/find', '/v1/topics', '/v1/query'];

function askNode(flags: ApiFlags, path: string): Route {
  return async ({ params }) => json(await getJson(flags, path, Object.fromEntries(params)));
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
        launchTokens: new Set([launchToken]),
        port: flags.port,
        routes: {
          ...appRoutes('week'),
          ...weekRoutes({ document: () => document, rules, canPick: true }),
          ...Object.fromEntries(PICKER_PATHS.map((path) => [`GET ${path}`, askNode(flags, path)])),
        },
      });
      const url = `${server.url}/?token=${token}`;
      const stopped = stopRequests().stopping;
      if (flags.json) printJson({ url, file: opened.file });
      else {
        if (document.note) print(document.note);
        print(`Editing ${opened.file} at ${url}\nPress Ctrl-C to stop.`);
        if (flags.open && process.stdout.isTTY) await openInApp(`${server.url}/?token=${launchToken}`);
      }
      await stopped;
      await server.close();
    });
}
