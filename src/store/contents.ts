import * as z from 'zod';
import type { Crypto } from '../model/crypto.js';
import { StoreError } from '../model/errors.js';
import type { Database } from './database.js';
import {
  ENTRY_PREFIX,
  entryFromPlain,
  FORMAT,
  FORMAT_KEY,
  HISTORY_PREFIX,
  historyFromPlain,
  IDENTITY_KEY,
  PARTS_PREFIX,
  RECORD_PREFIX,
  unseal,
} from './records.js';
import type { StoredEntry, StoredHistoryRecord } from './store.js';

/** All that could be read from a database. */
export class Contents {
  readonly entries: { sequence: number; entry: StoredEntry }[] = [];
  /** By key, oldest first. */
  readonly history = new Map<string, StoredHistoryRecord>();
  /** The features' own records, by their whole key. They stay JSON until they are loaded, which takes far less memory. */
  readonly records = new Map<string, string>();
  identity: string | undefined;
  /** Whether anything could not be read. */
  damaged = false;
}

/** Throws only for a later format. */
export async function readContents(database: Database, name: string, crypto: Crypto): Promise<Contents> {
  const contents = new Contents();
  let format = FORMAT;
  try {
    for await (const [key, record] of database.iterator()) {
      try {
        const json = unseal(key, record, crypto);
        if (key === FORMAT_KEY) format = z.number().parse(JSON.parse(json));
        else if (key === IDENTITY_KEY) contents.identity = z.string().parse(JSON.parse(json));
        else if (key.startsWith(ENTRY_PREFIX) || key.startsWith(PARTS_PREFIX))
          contents.entries.push(entryFromPlain(key, JSON.parse(json)));
        else if (key.startsWith(HISTORY_PREFIX))
          contents.history.set(key, historyFromPlain(JSON.parse(json)));
        else if (key.startsWith(RECORD_PREFIX)) contents.records.set(key, json);
      } catch {
        contents.damaged = true;
      }
    }
  } catch {
    contents.damaged = true;
  }
  if (format > FORMAT) {
    throw new StoreError(
      `${name} was written by a later Daypack (format ${format}; this one reads ${FORMAT}); upgrade, or use another data folder`,
    );
  }
  contents.entries.sort((a, b) => a.sequence - b.sequence);
  return contents;
}
