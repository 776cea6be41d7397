import { nameOf, parentOf } from '../content/paths.js';
import { type Disk, stampAt } from './disk.js';

/** Files that apps and systems leave beside documents. They are nobody's content, and do not travel either way. */
const IGNORED_NAMES = [
  // Hidden files, which include the locks of LibreOffice and vim.
  /^\./,
  // The locks of Microsoft Office, AutoCAD, Access and InDesign.
  /^~\$|\.(dwl2?|laccdb|idlk)$/i,
  // What a save goes through, and the backups of editors.
  /\.tmp$|~$|^#.*#$|___jb_(tmp|old)___$|\.sb-[\da-f]{8}-\w{6}$/i,
  // Unfinished downloads. A name with only `.part` may be a drawing, so Firefox's are told by their two extensions.
  /\.(crdownload|opdownload|partial|filepart|!qb|!ut)$|\.\w+\.part$/i,
  // What Windows and macOS keep about a folder.
  /^(thumbs\.db|ehthumbs\.db|desktop\.ini|icon\r)$/i,
];
const IGNORED_NAME = new RegExp(IGNORED_NAMES.map(({ source }) => source).join('|'), 'i');

/** Safari downloads into a folder. A file of such a name is a part of a page that another browser has saved. */
const IGNORED_FOLDER =
  /^\.|\.download$|\.sb-[\da-f]{8}-\w{6}$|^(lost\+found|\$recycle\.bin|system volume information)$/i;

export function isIgnored(name: string, isFolder: boolean): boolean {
  return (isFolder ? IGNORED_FOLDER : IGNORED_NAME).test(name);
}

/** The name of the file by which an app shows that it has this one open, if there is one. */
export function lockOf(disk: Disk, location: string): string | undefined {
  const name = nameOf(location);
  // Word drops the first letters of a long name.
  const dropped = /\.(doc|dot|rtf)\w?$/i.test(name) ? Math.min(2, Math.max(0, name.lastIndexOf('.') - 6)) : 0;
  const locks = [`.~lock.${name}#`, `.${name}.swp`, `~$${name}`, `~$${name.slice(dropped)}`];
  return locks.find((lock) => stampAt(disk, `${parentOf(location)}/${lock}`) !== undefined);
}
