import { BoundedMap } from '../../util/bounded-map.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import { flawOf } from '../catalogue/row.js';
import { fingerprintOf } from '../content/fingerprint.js';
import { parentOf } from '../content/paths.js';
import { weightOf } from '../content/version.js';
import type { Item, Items } from './items.js';

const MAX_FOLDERS = 4096;
/** With more changes than this since it was last read, a summary is made anew. */
const MAX_CHANGES = 20_000;
const DIGEST_MODULUS = 2 ** 50;

/** The totals of the items at and under one path. */
export class Summary {
  rowCount = 0;
  fileCount = 0;
  sizeBytes = 0;
  weightBytes = 0;
  /** The files of which some version opens, and those of them that are not the newest. */
  heldCount = 0;
  outdatedCount = 0;
  /** Of the files that are current. */
  currentBytes = 0;
  heldWeightBytes = 0;
  /** The latest that it has ever had. */
  modifiedAt = 0;
  /** The sum of a fingerprint of each file's path and content. */
  digest = 0;
  readonly lacking = new Set<string>();
  readonly flawed = new Set<string>();
  readonly contested = new Set<string>();
  /** How many rows each origin has given. */
  readonly origins = new Map<Catalogue, number>();

  constructor(private readonly items: Items) {}

  count(item: Item | undefined, sign: 1 | -1): void {
    if (!item) return;
    const { items } = this;
    const { row, catalogue, copy } = item;
    const note = (paths: Set<string>, isIn: boolean): unknown =>
      isIn && (sign > 0 ? paths.add(row.path) : paths.delete(row.path));
    this.rowCount += sign;
    const rows = (this.origins.get(catalogue) ?? 0) + sign;
    if (rows > 0) this.origins.set(catalogue, rows);
    else this.origins.delete(catalogue);
    note(this.flawed, flawOf(row) !== undefined);
    note(this.contested, items.catalogues.isContested(item));
    if (!items.isFile(item)) return;
    note(this.lacking, items.isLacking(item));
    const isCurrent = items.isCurrent(item);
    const isHeld = items.heldOf(item) !== undefined;
    // An edit's room is set aside before any other is shared out.
    const takesRoom = !items.isLocal(item) && !copy?.edit;
    this.fileCount += sign;
    this.sizeBytes += sign * row.sizeBytes;
    if (takesRoom)
      this.weightBytes += sign * Math.max(weightOf(row.sizeBytes), copy?.whole ? copy.weightBytes : 0);
    if (takesRoom && copy && !copy.isDeleted) this.heldWeightBytes += sign * copy.weightBytes;
    if (isHeld) this.heldCount += sign;
    if (isHeld && !isCurrent) this.outdatedCount += sign;
    if (isCurrent) this.currentBytes += sign * row.sizeBytes;
    this.modifiedAt = Math.max(this.modifiedAt, row.modifiedAt);
    const print = fingerprintOf(row.hash ?? String(row.modifiedAt)) + fingerprintOf(row.path) / 2;
    const term = Math.floor(print) % DIGEST_MODULUS;
    this.digest = (this.digest + DIGEST_MODULUS + sign * term) % DIGEST_MODULUS;
  }
}

/** Keeps the summaries of the folders that are asked about, so that one changed file costs little however many there are. */
export class Summaries {
  /** Each with the paths that were taken out of it before they changed, and have yet to be counted again. */
  private readonly folders = new BoundedMap<string, { summary: Summary; changed: Set<string> }>(MAX_FOLDERS);

  constructor(private readonly items: Items) {
    items.catalogues.events.on('changing', (path) => this.changing(path));
    items.catalogues.events.on('roots', () => this.clear());
    items.copies.events.on('changing', (path) => this.changing(path));
  }

  of(path: string): Summary {
    const { items } = this;
    const known = this.folders.get(path);
    if (known) {
      for (const each of known.changed) known.summary.count(items.at(each), 1);
      known.changed.clear();
      return known.summary;
    }
    const summary = new Summary(items);
    const own = items.at(path);
    const isFile = own?.row.isFolder === false && !items.catalogues.isContested(own);
    for (const item of isFile ? [own] : items.within(path)) summary.count(item, 1);
    if (summary.rowCount > 1 && path !== '') this.folders.set(path, { summary, changed: new Set() });
    return summary;
  }

  /** Call it when anything but a row or a copy has changed what they mean. */
  clear(): void {
    this.folders.clear();
  }

  private changing(path: string): void {
    if (this.folders.size === 0) return;
    for (let folder = path; folder !== ''; folder = parentOf(folder)) {
      const known = this.folders.get(folder);
      if (!known || known.changed.has(path)) continue;
      known.summary.count(this.items.at(path), -1);
      if (known.changed.add(path).size > MAX_CHANGES) this.folders.delete(folder);
    }
  }
}
