import { InputError, Notice } from '../model/errors.js';
import { FileError } from './content/errors.js';
import { isMadeOnRequest, nameOf, parentOf } from './content/paths.js';
import { isIgnored } from './disk/ignored.js';
import { storeEdit } from './edits/store-edit.js';
import type { FileParts } from './parts.js';
import type { Edit } from './types.js';

/** Saves an edit that a program hands over: in the working folder as an app would, or else in the block store. */
export async function writeFile(
  parts: FileParts,
  path: string,
  content: Uint8Array | AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): Promise<Edit> {
  const { host, options, copies, items, folder, outbox } = parts;
  const at = host.clock.now();
  const parent = items.at(parentOf(path));
  if (isMadeOnRequest(path) || isIgnored(nameOf(path), false) || items.at(path)?.row.isFolder)
    throw new InputError(`${path} is a folder, or has the name of a temporary file; give another name`);
  if (parent && items.isFile(parent))
    throw new InputError(`${parent.row.path} is a file, and not a folder; give another path`);
  const bytes = partsOf(content, signal);
  const copy = folder
    ? await folder.save(path, bytes)
    : await storeEdit({ ...options, copies }, path, bytes, at);
  const failure = await parts.flush();
  if (!copy?.edit) {
    const sizeBytes = copy?.whole?.sizeBytes ?? 0;
    return { path, state: 'sent', copy: null, previous: null, cause: null, sizeBytes, at };
  }
  const edit = outbox.describe(copy);
  if (folder) return edit;
  parts.used(path, at);
  parts.send(copy);
  if (failure) throw new FileError('DISK_FULL', `${path} may not outlast a restart: ${failure.message}`);
  if (!options.flush)
    host.failed(
      new Notice(`${path} is lost if this agent stops before it has gone home; give the agent a data folder`),
    );
  return edit;
}

async function* partsOf(
  content: Uint8Array | AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const isBytes = ArrayBuffer.isView(content);
  if (!isBytes && !(Symbol.asyncIterator in Object(content)))
    throw new InputError('the content of a file is a Uint8Array, or an async iterable of them');
  for await (const part of isBytes ? [content] : content) {
    signal.throwIfAborted();
    if (!ArrayBuffer.isView(part)) throw new InputError('each part of the content of a file is a Uint8Array');
    yield part;
  }
}
