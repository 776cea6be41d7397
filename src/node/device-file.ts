import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { messageOf, StoreError } from '../model/errors.js';
import { type DeviceRecord, type DeviceStorage, deviceRecordSchema } from '../peers/pairing/device-list.js';

const OWNER_ONLY = 0o600;

/** `devices.json` in the data folder. It is apart from the store, so that clearing the cache ends no pairing. */
export async function openDeviceFile(
  data: string,
  onProblem: (problem: Error) => void,
): Promise<DeviceStorage> {
  const file = join(data, 'devices.json');
  return {
    saved: await load(file, onProblem),
    async save(record) {
      try {
        await writeFileAtomic(file, `${JSON.stringify(record, null, 2)}\n`, { mode: OWNER_ONLY });
      } catch (error) {
        throw new StoreError(`cannot save ${file}: ${messageOf(error)}`);
      }
    },
  };
}

async function load(file: string, onProblem: (problem: Error) => void): Promise<DeviceRecord | undefined> {
  const text = await readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return undefined;
    throw new StoreError(`cannot read ${file} (${error.code}); check its permissions`);
  });
  if (text === undefined) return undefined;
  try {
    return deviceRecordSchema.parse(JSON.parse(text.trim()));
  } catch {
    await rename(file, `${file}.damaged`).catch(() => {});
    onProblem(new StoreError(`${file} was damaged and is set aside; pair again`));
    return undefined;
  }
}
