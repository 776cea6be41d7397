import { basename, dirname, extname, parse } from 'node:path';

function nameOf(location: string): string {
  // The top of a Windows drive is named by its letter.
  const last = basename(location) || parse(location).root.replace(/[:\\/]/g, '');
  const name = last.normalize('NFC').replace(/^\.+/, '');
  return name.replace(/[\p{Cc}\\]/gu, '_') || 'root';
}

/** The name under which a folder or file is provided: its own, with its parent's added if that one is taken. */
export function providedName(location: string, isFile: boolean, taken: ReadonlySet<string>): string {
  const name = nameOf(location);
  const extension = isFile ? extname(name) : '';
  const stem = name.slice(0, name.length - extension.length);
  let candidate = name;
  for (let count = 1; taken.has(candidate); count++)
    candidate = `${stem} (${nameOf(dirname(location))}${count > 1 ? ` ${count}` : ''})${extension}`;
  return candidate;
}
