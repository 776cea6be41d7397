import { createWriteStream, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { FileProgress } from '../../agent/files/types.js';
import { nameOf, parsePath } from '../../content/paths.js';
import { formatBytes } from '../../formats/units.js';
import { DaypackError, InputError } from '../../model/errors.js';
import { localName, OutputFolder } from '../../node/content/output-folder.js';
import type { DownloadDocument } from '../../server/api/file-schemas.js';
import { type ApiFlags, requestStream, requestWithProgress, withApi } from '../api-client.js';
import { counted } from '../describe.js';
import { conflictNote, fileRoute, oldCopyNote, somePaths } from '../file-notes.js';
import { printJson, warn } from '../print.js';
import { Progress } from '../progress.js';

const STDOUT = '-';
const FILES_AT_ONCE = 8;
const PHASES = {
  indexing: 'hashed by its provider',
  fetching: 'fetched',
  waiting: 'fetched, waiting for a peer',
};
const SOURCES = { cache: 'the cache', peer: 'a peer', local: "this agent's own files" };

interface Flags extends ApiFlags {
  readonly out?: string;
  readonly force?: boolean;
}

export function define(command: Command): void {
  withApi(command)
    .argument('<path>', 'a file or a folder, as "daypack ls" shows it')
    .option(
      '--out <file>',
      'the file to write or the folder to fill, or - for stdout; its own name if left out',
    )
    .option('--force', 'replace files that exist')
    .option('--json', 'print JSON')
    .action(async (text: string, flags: Flags) => {
      const path = parsePath(text);
      const out = flags.out ?? localName(nameOf(path));
      if (out === STDOUT && flags.json)
        throw new InputError('--out - and --json both write to stdout; give one');
      // A refusal should not wait for a long download.
      if (out !== STDOUT && statSync(out, { throwIfNoEntry: false })?.isFile())
        new OutputFolder(dirname(out), flags.force === true).check(out);
      const { files, ...result } = await fetchWithProgress(flags, path);
      const saved = await (result.kind === 'file' ? saveFile : saveFolder)(flags, { ...result, files }, out);
      if (result.notice)
        warn(`${result.whole ? 'It is not up to date' : 'It is not kept for later'}: ${result.notice}.`);
      if (result.stale) warn(oldCopyNote(result.checkedAt));
      if (result.conflicts.length > 0) warn(conflictNote(result.conflicts));
      if (result.skipped.length > 0)
        warn(`Its provider cannot read ${somePaths(result.skipped)}, which is left out.`);
      if (flags.json) return printJson({ ...result, out: saved });
      const count = result.kind === 'folder' ? `${counted(files.length, 'file')}, ` : '';
      const target = saved === STDOUT ? 'stdout' : saved;
      warn(`Saved ${count}${formatBytes(result.sizeBytes)} to ${target}, from ${SOURCES[result.source]}`);
    });
}

async function fetchWithProgress(flags: Flags, path: string): Promise<DownloadDocument> {
  const request = { method: 'POST', path: '/v1/downloads', body: { path, bestEffort: true } };
  const progress = new Progress();
  try {
    return await requestWithProgress<DownloadDocument, FileProgress>(flags, request, (step) =>
      progress.update(
        step.doneBytes,
        step.sizeBytes,
        `of ${formatBytes(step.sizeBytes)} ${PHASES[step.phase]}`,
      ),
    );
  } finally {
    progress.end();
  }
}

async function* bytesOf(flags: Flags, path: string): AsyncGenerator<Uint8Array> {
  const response = await requestStream(flags, { path: fileRoute(path), params: { held: true } });
  try {
    yield* response;
  } catch (error) {
    if (error !== response.errored) throw error;
    throw new DaypackError(`the transfer of ${path} broke off; try again with its provider in reach`);
  }
}

async function saveFile(flags: Flags, { path, modifiedAt }: DownloadDocument, out: string): Promise<string> {
  const stats = out === STDOUT ? undefined : statSync(out, { throwIfNoEntry: false });
  // A device or a pipe is written to, and never replaced.
  if (out === STDOUT || (stats && !stats.isFile() && !stats.isDirectory())) {
    await pipeline(bytesOf(flags, path), out === STDOUT ? process.stdout : createWriteStream(out));
    return out;
  }
  const isFolder = stats?.isDirectory() || /[/\\]$/.test(out);
  const output = new OutputFolder(isFolder ? out : dirname(out), flags.force === true);
  return output.write(
    isFolder ? output.placeOf(nameOf(path)) : output.check(out),
    bytesOf(flags, path),
    modifiedAt,
  );
}

async function saveFolder(flags: Flags, { path, files }: DownloadDocument, out: string): Promise<string> {
  if (out === STDOUT || statSync(out, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new InputError(`${path} is a folder; give --out a folder to fill`);
  const output = new OutputFolder(out, flags.force === true);
  // Every name is checked before any file is written.
  const places = files
    .map((file) => ({ ...file, place: output.placeOf(file.path.slice(path.length + 1)) }))
    .values();
  if (files.length === 0) mkdirSync(out, { recursive: true });
  const progress = new Progress();
  let savedCount = 0;
  const failures: unknown[] = [];
  const work = async (): Promise<void> => {
    for (const file of places) {
      const saved = await output.write(file.place, bytesOf(flags, file.path), file.modifiedAt);
      if (saved !== file.place)
        warn(`${file.path} is saved as ${saved}: this disk takes its name for another's.`);
      progress.update(++savedCount, files.length, 'saved');
      if (failures.length > 0) return;
    }
  };
  await Promise.all(
    Array.from({ length: FILES_AT_ONCE }, () => work().catch((error) => failures.push(error))),
  );
  progress.end();
  if (failures.length > 0) throw failures[0];
  return out;
}
