import { Notice } from '../model/errors.js';
import { decodeCalendar, MAX_CALENDAR_BYTES } from '../profile/calendar/decode.js';
import { MAX_PROFILE_BYTES, readProfile } from '../profile/read.js';
import { readBytes, readText } from './files/read.js';

export async function readCalendarText(file: string): Promise<string> {
  return decodeCalendar(await readBytes(file, MAX_CALENDAR_BYTES), file);
}

/**
 * The text of the profile that importing the calendars into it would give. Nothing is written. A calendar that was
 * imported before is updated, not added again, and the owner's edits to its slots hold.
 */
export async function profileTextWithCalendars(
  profile: string | { readonly text: string } | undefined,
  calendars: readonly string[],
  onProblem: (notice: Notice) => void,
): Promise<string> {
  const profileFile = typeof profile === 'string' ? profile : 'profile';
  let text = typeof profile === 'string' ? await readText(profile, MAX_PROFILE_BYTES) : (profile?.text ?? '');
  if (calendars.length === 0) return text;
  // Most nodes follow no calendar, and need not load its parser.
  const [{ importCalendar }, { turtleOf }] = await Promise.all([
    import('../profile/import.js'),
    import('./files/turtle-file.js'),
  ]);
  if (profile !== undefined) {
    // Read by itself first, so that a mistake is reported at its own line.
    await readProfile(text, profileFile);
    text = await turtleOf(text, profileFile);
  }
  const otherNames: string[] = [];
  for (const file of new Set(calendars)) {
    const imported = importCalendar(await readCalendarText(file), text, { file, profileFile, otherNames });
    for (const warning of imported.summary.warnings) onProblem(new Notice(warning));
    otherNames.push(imported.name);
    text = imported.text;
  }
  return text;
}
