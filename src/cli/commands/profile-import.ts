import type { Command } from 'commander';
import { readCalendar } from '../../node/calendars/read-calendar.js';
import { openTurtle, saveTurtle } from '../../node/files/turtle-file.js';
import { calendarName } from '../../profile/calendar/address.js';
import { importCalendar } from '../../profile/import.js';
import { readEmail } from '../../profile/read/needs.js';
import { zoneNamed } from '../../profile/zone.js';
import { withCommands } from '../fixes.js';
import { flag } from '../flags.js';
import { print, printJson, warn } from '../print.js';

export function define(command: Command): void {
  command
    .argument(
      '<calendar>',
      'an .ics file, or an https:// or webcal:// address, from Google, Outlook, Apple or Thunderbird',
    )
    .option('--out <file>', 'the profile to make or update', 'profile.ttl')
    .option(
      '--zone <zone>',
      "the IANA zone of all-day events and of a new profile (default: the profile's, the calendar's or the machine's)",
      flag((name) => zoneNamed(name) && name),
    )
    .option(
      '--email <address>',
      'yours, which tells the events that you made or accepted; it is kept in the profile',
      flag(readEmail),
    )
    .option('--json', 'print one JSON document')
    .action(async (file: string, flags: { out: string; zone?: string; email?: string; json?: boolean }) => {
      const calendar = await readCalendar(file);
      const profile = await openTurtle(flags.out);
      const { text, summary } = importCalendar(calendar, profile.text, {
        file: calendarName(file),
        zone: flags.zone,
        email: flags.email,
        profileFile: profile.file,
      });
      if (text !== profile.stored) await saveTurtle(profile.file, text, profile.stored);
      const warnings = summary.warnings.map(withCommands);
      if (flags.json) return printJson({ file: profile.file, ...summary, warnings });
      for (const warning of warnings) warn(warning);
      if (profile.convertedFrom) warn(`${profile.convertedFrom} is not Turtle, so it is left as it is`);
      const { added, updated, removed, unchanged, kept } = summary;
      const yours = kept > 0 ? `, ${kept} kept as you edited or deleted them` : '';
      print(
        `Slots in ${profile.file}: ${added} added, ${updated} updated, ${removed} removed, ${unchanged} unchanged${yours}.`,
      );
    });
}
