import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, readdir, readFile, rename, rm, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { StoreError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { Contents, readContents } from '../../store/contents.js';
import { causeOf, type Database } from '../../store/database.js';
import type { Opened } from '../../store/database-store.js';
import { nodeCrypto } from '../crypto.js';

/** What LevelDB needs to turn its write log into a table as it opens. */
const ROOM_TO_OPEN_BYTES = 8 * MiB;
/** LevelDB keeps the tables that it has read mapped into memory, so a large store is closed and opened again. */
const MANY_RECORDS = 256;
/** LevelDB holds two such buffers in memory, and maps the tables made from them while it merges those. */
const WRITE_BUFFER_BYTES = MiB;

export function inUse(folder: string): StoreError {
  return new StoreError(
    `${folder} is in use by another agent; stop that one, or give this one its own data folder`,
  );
}

async function openDatabase(folder: string): Promise<Database> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const database = new ClassicLevel<string, Uint8Array>(folder, {
    valueEncoding: 'buffer',
    writeBufferSize: WRITE_BUFFER_BYTES,
  });
  try {
    await database.open();
  } catch (error) {
    throw /^IO error: lock/i.test(causeOf(error)) ? inUse(folder) : error;
  }
  return database;
}

/** After a failed write LevelDB's log has a torn end, and whatever was added behind it would be lost. */
export async function reopenDatabase(folder: string, broken: Database | undefined): Promise<Database> {
  const { bavail, bsize } = await statfs(dirname(folder));
  // Closing gives up the lock, so it waits until opening is likely to work.
  if (bavail * bsize < ROOM_TO_OPEN_BYTES) throw new Error('no space');
  await broken?.close();
  return openDatabase(folder);
}

/**
 * Opens a store and reads what it can. A damaged one is moved aside and an empty one takes its place, for the
 * caller to fill again. Throws only if the store is in use or of a later format.
 */
export async function openAndRead(folder: string): Promise<Opened> {
  let contents: Contents | undefined;
  try {
    const opened = await openOrRepair(folder);
    contents = opened?.contents ?? Object.assign(new Contents(), { damaged: true });
    if (opened && !contents.damaged && contents.records.size < MANY_RECORDS) return opened;
    await opened?.database.close();
    if (contents.damaged) {
      await rm(`${folder}.damaged`, { recursive: true, force: true });
      await rename(folder, `${folder}.damaged`);
    }
    return { database: await openDatabase(folder), contents };
  } catch (failure) {
    if (failure instanceof StoreError) throw failure;
    return { database: undefined, contents: contents ?? (await readCopy(folder)), failure };
  }
}

/** Undefined if it is past repair. */
async function openOrRepair(folder: string): Promise<{ database: Database; contents: Contents } | undefined> {
  let database = (await hasLostItsIndex(folder)) ? undefined : await openUnlessDamaged(folder);
  const repaired = !database;
  if (repaired) await ClassicLevel.repair(folder);
  database ??= await openUnlessDamaged(folder);
  if (!database) return undefined;
  try {
    const contents = await readContents(database, folder, nodeCrypto);
    // LevelDB skips a damaged part of its write log, and says so only in its LOG file.
    const log = await readFile(join(folder, 'LOG'), 'utf8').catch(() => '');
    contents.damaged ||= repaired || /dropping \d+ bytes|Ignoring error/.test(log);
    return { database, contents };
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** LevelDB would take such a folder for a new store, and delete its tables. */
async function hasLostItsIndex(folder: string): Promise<boolean> {
  if (!existsSync(folder) || existsSync(join(folder, 'CURRENT'))) return false;
  return (await readdir(folder)).some((name) => /\.(ldb|log)$/.test(name));
}

async function openUnlessDamaged(folder: string): Promise<Database | undefined> {
  try {
    return await openDatabase(folder);
  } catch (error) {
    if (/^(Corruption|Invalid argument|NotFound)|No such file/.test(causeOf(error))) return undefined;
    throw error;
  }
}

/** LevelDB writes as it opens, so on a full or read-only disk only a copy can be read. */
async function readCopy(folder: string): Promise<Contents> {
  let copy: string | undefined;
  let database: Database | undefined;
  try {
    copy = await mkdtemp(join(tmpdir(), 'daypack-'));
    await cp(folder, join(copy, 'store'), { recursive: true });
    database = await openDatabase(join(copy, 'store'));
    return await readContents(database, folder, nodeCrypto);
  } catch (error) {
    if (error instanceof StoreError) throw error;
    return new Contents();
  } finally {
    await database?.close();
    if (copy) await rm(copy, { recursive: true, force: true });
  }
}
