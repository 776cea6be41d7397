import { decodeCalendar } from '../profile/calendar/decode.js';
import { MAX_CALENDAR_BYTES } from '../profile/import.js';
import { readBytes } from './files/read.js';

export async function readCalendarText(file: string): Promise<string> {
  return decodeCalendar(await readBytes(file, MAX_CALENDAR_BYTES), file);
}
