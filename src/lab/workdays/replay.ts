import { totalBytes } from '../../files/content/content.js';
import { groupBy } from '../../profile/learn/sighting.js';
import { DAY_MS } from '../../util/clock.js';
import type { Packer, Tree, TreeFile } from './packers.js';
import type { WorkRow } from './read.js';

/** One person's day. A request is their first write that day to a file that existed at its start. */
export interface DayResult {
  readonly user: string;
  readonly start: number;
  readonly roomBytes: number;
  readonly requests: number;
  readonly hits: number;
  readonly bytesAsked: number;
  /** The files that were packed and had not been held in that version, and those of them that the day did not use. */
  readonly bytesPacked: number;
  readonly bytesPackedUnused: number;
  readonly evictions: number;
}

interface Device {
  readonly packer: Packer;
  held: ReadonlyMap<string, TreeFile | undefined>;
  /** The number of rows that it has heard of. */
  seenRows: number;
}

/** Packs each person's cache at 00:00 UTC of each day on which they work. A packer hears of no row before its day is packed. */
export async function replayWorkdays(
  rows: readonly WorkRow[],
  create: (tree: Tree) => Packer,
  roomFor: (treeBytes: number) => number,
): Promise<DayResult[]> {
  const tree = new Map<string, TreeFile>();
  const devices = new Map<string, Device>();
  const lastRows = new Map(rows.map((row) => [row.user, row]));
  const results: DayResult[] = [];
  let treeBytes = 0;
  let seenRows = 0;
  for (const [date, ofDay] of groupBy(rows, ({ at }) => [Math.floor(at / DAY_MS)])) {
    for (const [user, own] of groupBy(ofDay, (row) => [row.user])) {
      const device = devices.get(user) ?? { packer: create(tree), held: new Map(), seenRows };
      devices.set(user, device);
      const asked = new Set(
        own.flatMap(({ path, sizeBytes }) => (sizeBytes === undefined ? [] : (tree.get(path) ?? []))),
      );
      if (asked.size === 0) continue;
      const day = { now: date * DAY_MS, roomBytes: roomFor(treeBytes) };
      const paths = await device.packer.pack({
        ...day,
        titles: [...new Set(own.flatMap(({ title }) => title ?? []))],
        changed: rows.slice(device.seenRows, seenRows).map(({ path }) => path),
        held: new Set(device.held.keys()),
      });
      const held = new Map([...paths].map((path) => [path, tree.get(path)]));
      const packed = [...held].flatMap(([path, file]) =>
        file && device.held.get(path) !== file ? file : [],
      );
      results.push({
        user,
        start: day.now,
        roomBytes: day.roomBytes,
        requests: asked.size,
        hits: [...asked].filter(({ path }) => held.has(path)).length,
        bytesAsked: totalBytes(asked),
        bytesPacked: totalBytes(packed),
        bytesPackedUnused: totalBytes(packed.filter((file) => !asked.has(file))),
        evictions: [...device.held.keys()].filter((path) => !held.has(path)).length,
      });
      device.held = held;
      device.seenRows = seenRows;
    }
    for (const row of ofDay) {
      const { user, path, sizeBytes, at } = row;
      treeBytes += (sizeBytes ?? 0) - (tree.get(path)?.sizeBytes ?? 0);
      if (sizeBytes === undefined) tree.delete(path);
      else tree.set(path, { path, sizeBytes, modifiedAt: at });
      if (user === undefined) continue;
      if (sizeBytes !== undefined) devices.get(user)?.packer.used(row);
      if (lastRows.get(user) === row) devices.delete(user);
    }
    seenRows += ofDay.length;
  }
  return results;
}
