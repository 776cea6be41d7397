import { existsSync } from 'node:fs';
import { access, constants, mkdir } from 'node:fs/promises';
import { basename, dirname, extname, format, parse } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { ProfileDocument } from '../../api/week/document.js';
import { readRdf, syntaxOf } from '../../formats/rdf/reader.js';
import { formatBytes } from '../../formats/units.js';
import { DaypackError, InputError, LimitError, messageOf } from '../../model/errors.js';
import { COMMON_PREFIXES } from '../../model/terms.js';
import { MAX_PROFILE_BYTES } from '../../profile/read.js';
import { toTurtle } from '../../profile/write/convert.js';
import { readText } from './read.js';

export interface OpenedTurtle {
  /** Where to save. */
  readonly file: string;
  readonly text: string;
  /** What `file` holds now; undefined if there is no such file yet. */
  readonly stored: string | undefined;
  /** The profile in another syntax that `text` was made from. */
  readonly convertedFrom?: string;
}

/** Somebody else wrote the file after it was read. */
export class ChangedOnDiskError extends DaypackError {
  override name = 'ChangedOnDiskError';
}

const OTHER_SYNTAXES = /^\.(nt|nq|trig|json|jsonld|rdf|xml|daml|owl|gz)$/i;

function isTurtle(text: string, file: string): boolean {
  return !OTHER_SYNTAXES.test(extname(file)) && syntaxOf(text) === 'turtle';
}

export async function readStored(file: string): Promise<string | undefined> {
  return existsSync(file) ? readText(file, MAX_PROFILE_BYTES) : undefined;
}

/**
 * Opens a profile to change it. Only Turtle can be changed without loss of comments and layout, so a profile in
 * another syntax is left alone: its triples go to a new `.ttl` beside it.
 */
export async function openTurtle(file: string): Promise<OpenedTurtle> {
  const stored = await readStored(file);
  if (isTurtle(stored ?? '', file)) return { file, text: stored ?? '', stored };
  const target = format({ ...parse(file), base: undefined, ext: '.ttl' });
  if (stored === undefined) throw new InputError(`new profiles are Turtle; name it ${target}`, { file });
  if (existsSync(target)) {
    const problem = `only plain Turtle is changed in place, and a Turtle copy would replace ${target}`;
    throw new InputError(`${problem}; use that file, or rename one of them`, { file });
  }
  return { file: target, text: await turtleOf(stored, file), stored: undefined, convertedFrom: file };
}

/** A profile's text as Turtle, whatever its syntax. */
export async function turtleOf(text: string, file: string): Promise<string> {
  if (isTurtle(text, file)) return text;
  const { quads, prefixes } = await readRdf(text, { file, strict: true });
  const used = Object.entries({ ...COMMON_PREFIXES, ...prefixes }).filter(
    ([name, iri]) => name in prefixes || quads.some((quad) => quad.some((term) => term?.includes(iri))),
  );
  return toTurtle(quads, Object.fromEntries(used));
}

/** Replaces the file in one step, keeping its mode and any link to it, if it still holds `stored`. */
export async function saveTurtle(file: string, text: string, stored: string | undefined): Promise<void> {
  if (Buffer.byteLength(text) > MAX_PROFILE_BYTES) {
    throw new LimitError(`the profile would be over the limit of ${formatBytes(MAX_PROFILE_BYTES)}`, {
      file,
    });
  }
  if ((await readStored(file)) !== stored) {
    throw new ChangedOnDiskError(`${file} has changed on disk since it was read; nothing was written`);
  }
  try {
    // A rename would replace a read-only file without a word.
    if (stored === undefined) await mkdir(dirname(file), { recursive: true });
    else await access(file, constants.W_OK);
    await writeFileAtomic(file, text, stored === undefined ? { mode: 0o600 } : {});
  } catch (error) {
    throw new DaypackError(`${file} could not be saved, and is as it was: ${messageOf(error)}`);
  }
}

/** An opened profile as the Week screen edits it. */
export function fileDocument({ file, text, convertedFrom }: OpenedTurtle): ProfileDocument {
  const name = basename(file);
  return {
    name,
    ...(convertedFrom !== undefined && {
      draft: text,
      note: `${basename(convertedFrom)} is not Turtle, so it stays as it is. Saving writes ${name} beside it.`,
    }),
    read: () => readStored(file),
    write: (changed, stored) => saveTurtle(file, changed, stored),
  };
}
