import type { Command } from 'commander';
import { parsePath } from '../../content/paths.js';
import { type ApiFlags, apiUrl, requestStream, withApi } from '../api-client.js';
import { openInBrowser } from '../browser.js';
import { conflictNote, fileRoute, oldCopyNote } from '../file-notes.js';
import { print, printJson, warn } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('<path>', 'a file or a folder, as "daypack ls" shows it')
    .option('--json', 'print JSON, and start no browser')
    .action(async (text: string, flags: ApiFlags) => {
      const path = parsePath(text);
      // One byte shows that it opens, and has the agent start to keep the rest.
      const response = await requestStream(flags, { path: fileRoute(path), headers: { range: 'bytes=0-0' } });
      const { headers } = response.resume();
      const stale = headers['daypack-stale'] === 'true';
      if (stale) warn(oldCopyNote(Date.parse(String(headers['daypack-checked']))));
      if (headers['daypack-conflict'] === 'true') warn(conflictNote([path]));
      const url = apiUrl(flags, fileRoute(path), { token: flags.token }).href;
      if (flags.json) return printJson({ url, stale });
      print(url);
      // Other users can read a browser's command line, so a link with the token in it is only printed.
      if (flags.token === undefined) openInBrowser(url);
    });
}
