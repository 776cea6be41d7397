// Why a path cannot be had, or could not be checked: each cause in words, with its fix.
import { formatBytes } from '../../formats/units.js';
import { MiB } from '../../model/limits.js';
import { didYouMean } from '../../util/text.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Catalogues, Listed } from '../catalogue/catalogues.js';
import { AWAY_TEXTS, FLAW_TEXTS } from '../catalogue/flaws.js';
import { flawOf, isLeftOut } from '../catalogue/row.js';
import { FileError } from '../content/errors.js';
import { childOf, foldersOf, nameOf, rootOf } from '../content/paths.js';
import type { FileStatus } from '../types.js';
import type { Sources } from './sources.js';

/** A misspelling is looked for among this many names of a folder. */
const MAX_SUGGESTIONS = 10_000;

export function flawText({ row, catalogue }: Listed, sources: Sources): string {
  return `${row.path} is left out on ${sources.nameOf(catalogue)}: ${FLAW_TEXTS[flawOf(row) ?? 'unreadable']}`;
}

export function flawError(listed: Listed, sources: Sources): FileError {
  return new FileError(isLeftOut(listed.row) ? 'ABSENT' : 'UNREADABLE', flawText(listed, sources));
}

/** Why the catalogue's word on a path may be out of date. Undefined if its home stands by it just now. */
export function doubtOf(catalogue: Catalogue, path: string, sources: Sources): string | undefined {
  const name = sources.nameOf(catalogue);
  const state = sources.stateOf(catalogue);
  const away = catalogue.rootOf(path)?.away;
  const root = rootOf(path);
  if (state === 'unpaired')
    return `${name} is no longer paired, so ${root} cannot be checked or fetched; pair again`;
  // A folder that has always been empty is no cause for doubt.
  if (away && (away !== 'empty' || catalogue.rows.hasFolder(root)))
    return `${root} cannot be checked on ${name}: ${AWAY_TEXTS[away]}`;
  if (state === 'silent')
    return `${name} does not answer, so ${root} cannot be checked or fetched; wake it, or check its link`;
  if (state === 'off')
    return `${name} is off or out of reach, so ${root} cannot be checked or fetched; turn it on, or join its network`;
  return catalogue.header.isBehind ? `${name} is still sending the names of its files; wait` : undefined;
}

/** For a path that no catalogue has. */
export function whyUnknown(path: string, catalogues: Catalogues, sources: Sources): FileError {
  const contenders = catalogues.contendersFor(path);
  const [catalogue] = contenders;
  if (!catalogue) return whyUnprovided(path, catalogues, sources);
  for (const folder of foldersOf(path)) {
    const above = catalogues.choose(folder);
    if (above && flawOf(above.row)) return flawError(above, sources);
  }
  const doubt = contenders.map((each) => doubtOf(each, path, sources)).find(Boolean);
  const code = doubt ? 'UNREACHABLE' : 'ABSENT';
  const deleter = contenders.find(({ rows }) => rows.get(path));
  if (deleter) {
    const fix = 'put it back there, or stop asking for it';
    return new FileError(code, `${path} was deleted or moved on ${sources.nameOf(deleter)}; ${fix}`);
  }
  const folder = foldersOf(path).find((each) => catalogue.rows.hasFolder(each)) ?? rootOf(path);
  const names = [...catalogue.rows.children(folder)]
    .slice(0, MAX_SUGGESTIONS)
    .filter(({ state }) => state !== 'deleted');
  const [wrong = ''] = path.slice(folder.length + 1).split('/');
  const guess = didYouMean(
    wrong,
    names.map((row) => nameOf(row.path)),
  ).replace('"', () => `"${childOf(folder, '')}`);
  if (doubt && !guess) return new FileError(code, `${path} is not held, and ${doubt}`);
  const fix = guess || '; list the files to see what there is';
  return new FileError(code, `there is no file or folder ${path} on ${sources.nameOf(catalogue)}${fix}`);
}

function whyUnprovided(path: string, catalogues: Catalogues, sources: Sources): FileError {
  const root = rootOf(path);
  const absent = sources.absentDevices();
  const guess = didYouMean(root, catalogues.roots());
  const lead = `${path} is not held, and nobody in reach provides it`;
  let message = `${lead}; check its name, and pair the devices`;
  if (guess) message = `no device provides anything named "${root}"${guess}`;
  else if (absent.length > 0)
    message = `${lead}; ${absent.join(', ')} is off or out of reach, so turn that on`;
  else if (sources.hasDevices)
    message = `no paired device provides anything named "${root}"; check its name, or provide it`;
  return new FileError('UNREACHABLE', message);
}

export function interrupted(
  { path, heldBytes, sizeBytes, weightBytes }: FileStatus,
  doubt?: string,
): FileError {
  const share =
    heldBytes > 0
      ? `only ${formatBytes(heldBytes)} of the ${formatBytes(sizeBytes)} of ${path} is held`
      : `${path} is not held`;
  const cause =
    doubt ?? 'nobody in reach has the rest; it goes on from there when its device is back in reach';
  return new FileError('UNREACHABLE', `${share}, and ${cause}`, weightBytes);
}

export function tooLarge(
  path: string,
  weightBytes: number,
  limitBytes: number,
  capacityBytes: number,
): FileError {
  const advice =
    weightBytes > capacityBytes
      ? `the whole cache (${formatBytes(capacityBytes)}); raise the cache size to ${Math.ceil(weightBytes / MiB) + 1}MiB`
      : `the ${formatBytes(limitBytes)} that may be spent on it`;
  return new FileError(
    'TOO_LARGE',
    `${path} takes ${formatBytes(weightBytes)}, more than ${advice}`,
    weightBytes,
  );
}

export function noRoom(path: string, weightBytes: number): FileError {
  const cause = 'the cache has no room beside what else is needed; raise the cache size';
  return new FileError('NO_ROOM', `${path} takes ${formatBytes(weightBytes)}, and ${cause}`, weightBytes);
}

export function keepsChanging(path: string): FileError {
  return new FileError('UNREADABLE', `${path} cannot be fetched: ${FLAW_TEXTS.changing}`);
}
