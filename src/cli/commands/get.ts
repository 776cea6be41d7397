import type { Command } from 'commander';
import type { FileProgress, FileSource } from '../../agent/files/types.js';
import { nameOf, parsePath } from '../../content/paths.js';
import { isWebUrl, parsePageUrl } from '../../formats/page-url.js';
import { formatBytes } from '../../formats/units.js';
import { InputError } from '../../model/errors.js';
import { localName } from '../../node/content/output-folder.js';
import type { DownloadDocument } from '../../server/api/file-schemas.js';
import { counted } from '../../util/text.js';
import { type ApiFlags, requestStream, requestWithProgress, withApi } from '../api-client.js';
import { conflictNote, fileRoute, oldCopyNote, somePaths } from '../file-notes.js';
import { printJson, warn } from '../print.js';
import { Progress } from '../progress.js';
import { checkDestination, type Destination, STDOUT, saveFile, saveFolder } from '../save-files.js';

const PHASES = {
  indexing: 'prepared by its provider',
  fetching: 'fetched',
  waiting: 'fetched, waiting for a peer',
};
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
    .option('--force', 'replace files that exist')
    .option('--json', 'print JSON')
    .action(async (text: string, flags: Flags) => {
      if (flags.out === STDOUT && flags.json)
        throw new InputError('--out - and --json both write to stdout; give one');
      const saved = await (isWebUrl(text)
        ? getPage(flags, parsePageUrl(text))
        : getPath(flags, parsePath(text)));
      const { notice, conflicts = [], skipped = [] } = saved;
      if (notice) warn(`${saved.whole ? 'It is not up to date' : 'It is not kept for later'}: ${notice}.`);
      if (saved.stale) warn(oldCopyNote(saved.checkedAt));
      if (conflicts.length > 0) warn(conflictNote(conflicts));
      if (skipped.length > 0)
        warn(`Its provider left out ${somePaths(skipped)}; "daypack status" there says why.`);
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
  const result = await fetchWithProgress(flags, path);
  const joined = result.kind === 'folder';
  const response = await requestStream(flags, { path: fileRoute(path), params: { held: true, joined } });
  const saving = joined
    ? saveFolder(response, path, destination)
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

async function fetchWithProgress(flags: Flags, path: string): Promise<DownloadDocument> {
  const request = { method: 'POST', path: '/v1/downloads', body: { path, bestEffort: true } };
  const progress = new Progress();
  const show = ({ doneBytes, sizeBytes, phase }: FileProgress): void =>
    progress.update(doneBytes, sizeBytes, `of ${formatBytes(sizeBytes)} ${PHASES[phase]}`);
  return requestWithProgress<DownloadDocument, FileProgress>(flags, request, show).finally(() =>
    progress.end(),
  );
}
