import { InputError, LimitError } from '../../model/errors.js';
import { utf8Length } from '../../util/bytes.js';

/** Percent-encoded, such a path still fits in a query's term. */
export const MAX_PATH_BYTES = 1024;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what a name may not hold
const FORBIDDEN = /[\u0000-\u001f\u007f-\u009f\\]|\p{Surrogate}/u;

/** Whether a path is in the one spelling that peers exchange: NFC names joined by `/`, none empty or hidden. */
export function isPath(path: string): boolean {
  return (
    !FORBIDDEN.test(path) &&
    !/(^|\/)(\.|\/|$)/.test(path) &&
    utf8Length(path) <= MAX_PATH_BYTES &&
    path === path.normalize('NFC')
  );
}

/** A name that no path may hold, made fit to show. */
export function showableName(name: string): string {
  return name.replace(new RegExp(FORBIDDEN, 'gu'), '\uFFFD');
}

/** Reads a path as a person types it, such as `./course\week3/`. The path of everything is empty. */
export function parsePath(text: string): string {
  const names = text.normalize('NFC').split(/[/\\]/);
  const path = names.filter((name) => name !== '' && name !== '.').join('/');
  if (utf8Length(path) > MAX_PATH_BYTES) throw new LimitError(`a path is over ${MAX_PATH_BYTES} bytes long`);
  if (path === '' || isPath(path)) return path;
  throw new InputError(
    `${JSON.stringify(text)} is not the path of a provided file; list the files to see how it is written`,
  );
}

/** Whether `path` is `folder` or lies under it. */
export function isWithin(path: string, folder: string): boolean {
  return folder === '' || path === folder || (path.startsWith(folder) && path[folder.length] === '/');
}

/** The folders that a path lies in, nearest first. */
export function foldersOf(path: string): string[] {
  const names = path.split('/');
  return names.slice(1).map((_, index) => names.slice(0, -1 - index).join('/'));
}

/** The folder that a path lies directly in. That of a provided name is the empty path. */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** The provided name that a path starts with. */
export function rootOf(path: string): string {
  const end = path.indexOf('/');
  return end < 0 ? path : path.slice(0, end);
}

/** Unlike a template, `join` gives one flat string, which takes less than half the memory. */
export function childOf(folder: string, name: string): string {
  return folder === '' ? name : [folder, name].join('/');
}

/** Puts a note before a name's extension, as in `plan (2).pdf`. */
export function withNote(name: string, note: string): string {
  const [extension = ''] = /(?<=[^/])\.[^./]{1,16}$/.exec(name) ?? [];
  return `${name.slice(0, name.length - extension.length)} (${note})${extension}`;
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** An order that is the same on every platform, unlike that of `localeCompare`. */
export function byPath(a: { readonly path: string }, b: { readonly path: string }): number {
  return a.path < b.path ? -1 : Number(a.path > b.path);
}

/** Whether either path lies within the other. */
export function overlaps(a: string, b: string): boolean {
  return isWithin(a, b) || isWithin(b, a);
}

/** The folder whose files their origin makes when they are asked for, and keeps only for a while. */
export const MADE_ON_REQUEST = 'web:';

export function isMadeOnRequest(path: string): boolean {
  return path.startsWith(`${MADE_ON_REQUEST}/`);
}
