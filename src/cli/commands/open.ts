import type { Command } from 'commander';
import { parsePath } from '../../content/paths.js';
import { isWebUrl } from '../../formats/page-url.js';
import { type ApiFlags, apiUrl, getJson, requestStream, withApi } from '../api-client.js';
import { openInBrowser } from '../browser.js';
import { conflictNote, fileRoute, oldCopyNote } from '../file-notes.js';
import { print, printJson, warn } from '../print.js';

interface Link {
  readonly url: string;
}

export function define(command: Command): void {
  withApi(command)
    .argument('<path>', 'a file or a folder as "daypack ls" shows it, or the address of a page')
    .option('--json', 'print JSON, and start no browser')
    .action(async (text: string, flags: ApiFlags) => {
      const link = isWebUrl(text)
        ? await getJson<Link>(flags, '/v1/pages/link', { url: text })
        : await linkTo(parsePath(text), flags);
      if (flags.json) return printJson(link);
      print(link.url);
      // Other users can read a browser's command line, so a link with a secret in it is only printed.
      if (flags.token === undefined) openInBrowser(link.url);
    });
}

async function linkTo(path: string, flags: ApiFlags): Promise<Link & { readonly stale: boolean }> {
  // One byte shows that it opens, and has the agent start to keep the rest.
  const response = await requestStream(flags, { path: fileRoute(path), headers: { range: 'bytes=0-0' } });
  const { headers } = response.resume();
  const stale = headers['daypack-stale'] === 'true';
  if (stale) warn(oldCopyNote(Date.parse(String(headers['daypack-checked']))));
  if (headers['daypack-conflict'] === 'true') warn(conflictNote([path]));
  return { url: apiUrl(flags, fileRoute(path), { token: flags.token }).href, stale };
}
