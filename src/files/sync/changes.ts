// How one catalogue is brought up to another: what is sent after a cursor, and what the receiver does with it.
import { KiB } from '../../model/limits.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Cursor, Root } from '../catalogue/header.js';
import { flawOf, newRow, type PlainRow, rowFromPlain, rowToPlain } from '../catalogue/row.js';
import { FILE_LIMITS } from '../content/limits.js';
import { foldersOf } from '../content/paths.js';
import type { Changes } from './messages.js';

const REPLY_BYTES = 256 * KiB;
/** About what a row takes on the wire beside its path. */
const ROW_BYTES = 80;
/** Files, folders and as many deleted rows as a home keeps. */
const MAX_ROWS = 3 * FILE_LIMITS.files + 100_000;

/** Undefined if the asker may know more than this catalogue does, which only a copy of another's can be behind in. */
export function changesAfter(
  catalogue: Catalogue,
  cursor: Cursor | undefined,
  { now, isOwn, isLive }: { readonly now: number; readonly isOwn: boolean; readonly isLive: boolean },
): Changes | undefined {
  const { name, epochs, roots, heardAt, sequence } = catalogue.header;
  const after = cursor && catalogue.continues(cursor) ? cursor : null;
  if (!isOwn && cursor && !after && cursor[0] >= (catalogue.cursor?.[0] ?? 0)) return undefined;
  const rows: PlainRow[] = [];
  let bytes = 0;
  for (const row of catalogue.since(after?.[1] ?? 0)) {
    // The hash of a file that is gone is nobody's business.
    rows.push(rowToPlain(row.state === 'deleted' ? { ...row, hash: undefined } : row));
    bytes += row.path.length + ROW_BYTES;
    if (bytes >= REPLY_BYTES) break;
  }
  const isBehind = bytes >= REPLY_BYTES;
  return {
    origin: catalogue.origin,
    name,
    after,
    epochs,
    sequence: isBehind ? (rows.at(-1)?.[1] ?? 0) : sequence,
    isBehind,
    roots: roots
      .filter(({ away }) => away !== 'withdrawn')
      .map((root) => ({ ...root, scannedAt: Math.max(0, now - root.scannedAt) })),
    ageMs: isOwn ? 0 : Math.max(0, now - heardAt),
    isLive,
    rows,
  };
}

/** Says whether they were taken. They are not if they follow another cursor than the catalogue's. */
export function applyChanges(catalogue: Catalogue, changes: Changes, now: number): boolean {
  const { after, epochs, sequence, isBehind, name, rows } = changes;
  if (after && after.join() !== catalogue.cursor?.join()) return false;
  const { files, folders, deleted } = catalogue.counts;
  if (files + folders + deleted > MAX_ROWS) return false;
  if (!after) catalogue.restart();
  const { header } = catalogue;
  const roots: Root[] = changes.roots.map((root) => ({ ...root, scannedAt: now - root.scannedAt }));
  for (const root of header.roots)
    if (!roots.some((other) => other.name === root.name)) roots.push({ ...root, away: 'withdrawn' });
  const isSweepDue = header.isBehind || roots.some((root) => root.away !== catalogue.rootOf(root.name)?.away);
  catalogue.update({ name, roots, isOwnDevice: true }, { isSaved: false });
  for (const plain of rows) if (catalogue.rootOf(plain[0])) catalogue.put(rowFromPlain(plain));
  if (isSweepDue && !isBehind) sweep(catalogue);
  const heardAt = Math.max(header.heardAt, now - changes.ageMs);
  const isComplete = header.isComplete || !isBehind;
  const isNews = sequence !== header.sequence || epochs.join() !== header.epochs.join() || header.isBehind;
  // The cursor is stored after the rows, so a crash between the two has them sent again.
  catalogue.update({ epochs, sequence, isBehind, isComplete, heardAt }, { isSaved: isNews });
  return true;
}

/** Once a catalogue has been read afresh, a row that was not sent again is gone, if its home could have seen it. */
function sweep(catalogue: Catalogue): void {
  for (const row of catalogue.unconfirmed()) {
    const isHidden = foldersOf(row.path).some((above) => {
      const folder = catalogue.get(above);
      return folder?.isFolder && flawOf(folder) && folder.page >= catalogue.header.firstConfirmedPage;
    });
    if (isHidden || catalogue.rootOf(row.path)?.away) continue;
    if (row.state !== 'deleted') catalogue.put(newRow({ ...row, state: 'deleted' }));
    catalogue.forget(row);
  }
}
