import { sha256 } from '@noble/hashes/sha2.js';
import { InputError } from '../../model/errors.js';
import { encodeUtf8, toHex } from '../../util/bytes.js';

/** Whether a calendar is named by an address, and not by a file. A misspelt address counts, since it is as secret. */
export function isCalendarAddress(source: string): boolean {
  return /^\W*([a-z]{2,}:\/\/|(https?|webcals?):)/i.test(source);
}

/** `webcal` stands for HTTPS. A refusal does not repeat the address. */
export function parseCalendarAddress(address: string): URL {
  const text = address.trim().replace(/^webcals?:/i, 'https:');
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InputError(
    "a calendar's address is not valid; it starts with https:// or webcal://, and any / ? or # in its password is written %2F, %3F or %23",
  );
}

/**
 * What a calendar may be called where others can see it. Whoever has an address can read the calendar, so of that
 * only the host is given, with a short hash that tells it from others there. A new password keeps the name.
 */
export function calendarName(source: string): string {
  if (!isCalendarAddress(source)) return source;
  const { host, username, pathname, search } = parseCalendarAddress(source);
  return `${host} (${toHex(sha256(encodeUtf8(username + pathname + search))).slice(0, 8)})`;
}
