import type { Command } from 'commander';
import type { DownloadDocument } from '../../api/v1/file-schemas.js';
import { nameOf, parsePath } from '../../files/content/paths.js';
import { fileRoute } from '../../files/http/file-headers.js';
import type { FileSource } from '../../files/types.js';
import { isWebUrl, parsePageUrl } from '../../formats/page-url.js';
import { formatBytes } from '../../formats/units.js';
import { InputError } from '../../model/errors.js';
import { counted } from '../../util/text.js';
import { type ApiFlags, requestStream, withApi } from '../api-client.js';
import { download, warnOfCopy } from '../file-notes.js';
import { localName } from '../output-folder.js';
import { printJson, warn } from '../print.js';
import { checkDestination, type Destination, STDOUT, saveFile, saveFolder } from '../save-files.js';

const SOURCES = { cache: 'the cache', peer: 'a peer', local: "this agent's own files" };

interface Flags extends ApiFlags {
  readonly out?: string;
  readonly force?: boolean;
}

type Saved = Pick<DownloadDocument, 'source' | 'stale' | 'sizeBytes' | 'checkedAt'> &
  Partial<DownloadDocument> & { readonly out: string };

export function define(command: Command): void {
  withApi(command)
    .argument('<path>', 'a file or a folder as "daypack ls" shows it, or the address of a page')
    .option(
      '--out <file>',
      'the file to write or the folder to fill, or - for stdout; its own name if left out',
    )
    .option('--force', 'replace files that exist; one with a newer edit is kept under another name')
    .option('--json', 'print JSON')
    .action(async (text: string, flags: Flags) => {
      if (flags.out === STDOUT && flags.json)
        throw new InputError('--out - and --json both write to stdout; give one');
      const saved = await (isWebUrl(text)
        ? getPage(flags, parsePageUrl(text))
        : getPath(flags, parsePath(text)));
      warnOfCopy(saved);
      if (flags.json) return printJson(saved);
      const count = saved.kind === 'folder' ? `${counted(saved.fileCount ?? 0, 'file')}, ` : '';
      const target = saved.out === STDOUT ? 'stdout' : saved.out;
      warn(`Saved ${count}${formatBytes(saved.sizeBytes)} to ${target}, from ${SOURCES[saved.source]}`);
    });
}

function destinationOf({ out, force = false }: Flags, name: string): Destination {
  const destination = { out: out ?? `./${localName(name)}`, force };
  checkDestination(destination);
  return destination;
}

async function getPath(flags: Flags, path: string): Promise<Saved> {
  const destination = destinationOf(flags, nameOf(path));
  const result = await download(flags, path);
  const joined = result.kind === 'folder';
  const response = await requestStream(flags, { path: fileRoute(path), params: { held: true, joined } });
  const saving = joined
    ? saveFolder(response, result, destination)
    : saveFile(response, nameOf(path), destination);
  return { ...result, out: await saving.finally(() => response.destroy()) };
}

async function getPage(flags: Flags, url: string): Promise<Saved> {
  const name = nameOf(new URL(url).pathname).replace(/^\.+/, '') || 'index.html';
  const destination = destinationOf(flags, name);
  const response = await requestStream(flags, { path: '/v1/pages/body', params: { url } });
  const { headers } = response;
  return {
    source: headers['daypack-source'] as FileSource,
    stale: headers['daypack-stale'] === 'true',
    sizeBytes: Number(headers['content-length']),
    checkedAt: Date.parse(String(headers['daypack-checked'])),
    out: await saveFile(response, name, destination).finally(() => response.destroy()),
  };
}
