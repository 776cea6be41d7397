import { Notice } from '../../model/errors.js';
import { DP } from '../../model/terms.js';
import type { EventVersion } from '../../profile/calendar/carry-over.js';
import { MAX_PROFILE_BYTES, readProfile } from '../../profile/read.js';
import { readText } from '../files/read.js';
import type { EventHistory } from './event-history.js';
import type { CalendarFeed } from './feed.js';
import { readCalendar } from './read-calendar.js';

/** Stands in while the only calendar has never been reached. */
const EMPTY_PROFILE = `[] a <${DP}Profile> .\n`;

export interface ProfileSources {
  readonly profile: string | { readonly text: string } | undefined;
  /** Files and feeds. */
  readonly calendars: readonly (string | CalendarFeed)[];
  readonly history: EventHistory | undefined;
}

/**
 * The text of the profile that importing the calendars into it would give. The profile is not written. A calendar that
 * was imported before is updated, not added again, and the owner's edits to its slots hold.
 */
export async function profileTextWithCalendars(
  { profile, calendars, history }: ProfileSources,
  onProblem: (notice: Notice) => void,
): Promise<string> {
  const profileFile = typeof profile === 'string' ? profile : 'profile';
  let text = typeof profile === 'string' ? await readText(profile, MAX_PROFILE_BYTES) : (profile?.text ?? '');
  if (calendars.length === 0) return text;
  // Most nodes follow no calendar, and need not load its parser.
  const [{ importCalendar }, { turtleOf }] = await Promise.all([
    import('../../profile/import.js'),
    import('../files/turtle-file.js'),
  ]);
  if (profile !== undefined) {
    // Read by itself first, so that a mistake is reported at its own line.
    await readProfile(text, profileFile);
    text = await turtleOf(text, profileFile);
  }
  const otherNames: string[] = [];
  let versions: [string, EventVersion][] = [];
  for (const calendar of calendars) {
    const [file, events] =
      typeof calendar === 'string'
        ? [calendar, await readCalendar(calendar)]
        : [calendar.name, calendar.copy?.text];
    if (events === undefined) continue;
    const imported = importCalendar(events, text, {
      file,
      profileFile,
      otherNames,
      history: history?.versions,
    });
    for (const warning of imported.summary.warnings) onProblem(new Notice(warning));
    otherNames.push(imported.name);
    versions = [...versions, ...imported.versions];
    text = imported.text;
  }
  await history?.record(versions);
  return text === '' ? EMPTY_PROFILE : text;
}
