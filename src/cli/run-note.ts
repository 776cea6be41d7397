import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';

const FILE = 'running.json';

/** What a running node leaves in its data folder, so that commands can find it. One that is killed leaves it behind. */
export interface RunNote {
  readonly url: string;
  readonly command: 'start' | 'agent';
}

export async function readRunNote(data: string): Promise<RunNote | undefined> {
  try {
    const note = JSON.parse(await readFile(join(data, FILE), 'utf8')) as RunNote;
    return URL.canParse(note.url) ? note : undefined;
  } catch {
    return undefined;
  }
}

export function writeRunNote(data: string, note: RunNote): Promise<void> {
  return writeFileAtomic(join(data, FILE), JSON.stringify(note), { mode: 0o600, fsync: false });
}

export function removeRunNote(data: string): Promise<void> {
  return rm(join(data, FILE), { force: true });
}
