import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { parsePath } from '../../files/content/paths.js';
import { fileRoute } from '../../files/http/file-headers.js';
import { isWebUrl } from '../../formats/page-url.js';
import type { NodeStatus } from '../../runtime/status.js';
import { isLoopback } from '../../server/guards.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, apiUrl, getJson, launchLink, requestStream, withApi } from '../api-client.js';
import { conflictNote, download, oldCopyNote, warnOfCopy } from '../file-notes.js';
import { print, printJson, warn } from '../print.js';
import { openFile, openInApp } from '../system-app.js';

interface Opened {
  readonly url: string;
  readonly stale?: boolean;
  /** Where it lies in the working folder. */
  readonly location?: string;
}

export function define(command: Command): void {
  withApi(command)
    .argument('<path>', 'a file or a folder as "daypack ls" shows it, or the address of a page')
    .option('--json', 'print JSON, and start no app')
    .action(async (text: string, flags: ApiFlags) => {
      const opened = isWebUrl(text)
        ? await getJson<Opened>(flags, '/v1/pages/link', { url: text })
        : await openPath(parsePath(text), flags);
      if (flags.json) return printJson(opened);
      const { url, location } = opened;
      print(printable(location ?? url));
      if (location) return openFile(location).catch((error: Error) => warn(error.message));
      if (process.platform === 'darwin' && new URL(url).hostname.endsWith('.localhost'))
        warn(
          'Older versions of Safari cannot find this address. If yours cannot, use Chrome, Edge or Firefox.',
        );
      if (flags.token === undefined) return openInApp(url);
      // The address of a packed page is a secret too, so the browser is sent there by the node.
      const link = isWebUrl(text) ? apiUrl(flags, '/v1/pages/open', { url: text }) : new URL(url);
      // A node of an earlier release gives no such link, and then the printed one must do.
      await launchLink(flags, link).then(openInApp, () => {});
    });
}

async function openPath(path: string, flags: ApiFlags): Promise<Opened> {
  const { folder } = await getJson<NodeStatus>(flags, '/v1/status');
  const url = apiUrl(flags, fileRoute(path), { token: flags.token });
  // Another machine's working folder is of no use here.
  if (folder && path !== '' && isLoopback(url.hostname)) {
    const copy = await download(flags, path);
    warnOfCopy(copy);
    const location = copy.location && existsSync(copy.location) ? copy.location : undefined;
    return { url: url.href, stale: copy.stale, location };
  }
  // One byte shows that it opens, and has the agent start to keep the rest.
  const response = await requestStream(flags, { path: fileRoute(path), headers: { range: 'bytes=0-0' } });
  const { headers } = response.resume();
  const stale = headers['daypack-stale'] === 'true';
  if (stale) warn(oldCopyNote(Date.parse(String(headers['daypack-checked']))));
  if (headers['daypack-conflict'] === 'true') warn(conflictNote([path]));
  return { url: url.href, stale };
}
