import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { writeError } from '../../files/disk/disk.js';
import { safeName } from '../../files/disk/safe-name.js';
import { decodeCalendar } from '../../profile/calendar/decode.js';

/** Where the calendar files that came through the page are kept. */
export function uploadsIn(data: string): string {
  return resolve(data, 'calendars', 'uploaded');
}

/** Keeps a calendar in place of any earlier one of that name, and gives its path. A file that is none is refused. */
export async function saveUpload(data: string, name: string, bytes: Uint8Array): Promise<string> {
  const { importCalendar } = await import('../../profile/import.js');
  importCalendar(decodeCalendar(bytes, name), '', { file: name });
  const folder = uploadsIn(data);
  const file = join(folder, safeName(name.replace(/^\.|[/\\]/g, '_'), true));
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await writeFileAtomic(file, Buffer.from(bytes), { mode: 0o600 });
  } catch (error) {
    throw writeError(folder, error);
  }
  return file;
}
