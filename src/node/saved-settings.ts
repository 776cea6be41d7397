import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import * as z from 'zod';
import { isPath } from '../files/content/paths.js';
import { codeOf, isMissing, writeError } from '../files/disk/disk.js';
import { InputError } from '../model/errors.js';
import { nodeSettingsSchema } from '../runtime/live-settings.js';

/** Two folders may have one name on disk, so each keeps the name that it was first provided under. */
const provideSchema = nodeSettingsSchema.shape.provide.element.extend({
  name: z
    .string()
    .refine((name) => isPath(name) && !name.includes('/'))
    .optional(),
});
/** Settings that a later release adds are kept. */
const savedSchema = z.looseObject({ ...nodeSettingsSchema.shape, provide: z.array(provideSchema) }).partial();

export type ProvideSetting = z.infer<typeof provideSchema>;
export type SavedSettings = z.infer<typeof savedSchema>;

/** The profile of a node that runs with its saved settings. It does not exist until its owner first saves it. */
export function ownProfileIn(data: string): string {
  return join(data, 'profile.ttl');
}

/** A damaged file is refused, since a node that started without it would stop providing its folders. */
export async function readSavedSettings(data: string): Promise<SavedSettings> {
  const file = join(data, 'settings.json');
  try {
    return savedSchema.parse(JSON.parse(new TextDecoder().decode(await readFile(file))));
  } catch (error) {
    if (isMissing(error)) return {};
    // The message of a syntax error quotes the text around it, which may be a calendar's secret address.
    const wrong = error instanceof z.ZodError && `"${error.issues[0]?.path.join('.')}" is wrong`;
    const cause = wrong || codeOf(error) || 'it is not JSON';
    throw new InputError(
      `the settings cannot be read (${cause}); mend the file, or delete it to start afresh`,
      {
        file,
      },
    );
  }
}

export async function saveSettings(data: string, settings: SavedSettings): Promise<void> {
  try {
    await mkdir(data, { recursive: true, mode: 0o700 });
    const text = `${JSON.stringify(settings, null, 2)}\n`;
    await writeFileAtomic(join(data, 'settings.json'), text, { mode: 0o600 });
  } catch (error) {
    throw writeError(data, error);
  }
}
