import { unescape as percentDecoded } from 'node:querystring';
import { DaypackError, InputError } from '../../model/errors.js';
import { calendarName, isCalendarAddress, parseCalendarAddress } from '../../profile/calendar/address.js';
import { decodeCalendar, MAX_CALENDAR_BYTES } from '../../profile/calendar/decode.js';
import { readBody } from '../../provider/http/response.js';
import { MINUTE_MS } from '../../util/clock.js';
import { readBytes } from '../files/read.js';

const TIMEOUT_MS = MINUTE_MS;
/** Outlook's server answers with an error unless the user agent is that of a browser that it knows. */
const USER_AGENT =
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/139.0.0.0 Safari/537.36 Daypack';
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** The server gave no whole answer, as when this machine is offline. */
export class NoAnswerError extends DaypackError {}

/** The text of a calendar in a file or at an address. No error holds more of an address than `calendarName` does. */
export async function readCalendar(source: string, signal?: AbortSignal): Promise<string> {
  const name = calendarName(source);
  if (!isCalendarAddress(source)) return decodeCalendar(await readBytes(source, MAX_CALENDAR_BYTES), name);
  const timeout = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const response = await request(source, signal ? AbortSignal.any([signal, timeout]) : timeout);
    return await calendarIn(response);
  } catch (error) {
    if (error instanceof InputError) throw new InputError(error.problem, { file: name });
    // The messages of `fetch` may quote the address, or one that it was sent on to.
    const cause = timeout.aborted ? 'no whole answer within a minute' : (codeOf(error) ?? 'no usable answer');
    throw new NoAnswerError(`${name}: its server cannot be reached (${cause})`);
  }
}

async function request(address: string, signal: AbortSignal): Promise<Response> {
  const url = parseCalendarAddress(address);
  const headers = new Headers({ 'user-agent': USER_AGENT, accept: 'text/calendar, */*;q=0.5' });
  // `fetch` refuses a password in an address. It drops this header at a redirect to another origin.
  if (url.username || url.password) {
    const credentials = Buffer.from(percentDecoded(`${url.username}:${url.password}`));
    headers.set('authorization', `Basic ${credentials.toString('base64')}`);
    Object.assign(url, { username: '', password: '' });
  }
  try {
    return await fetch(url, { headers, signal });
  } catch (error) {
    // A server on this machine seldom has a certificate, and nobody can overhear what is sent to it.
    const speaksNoTls = codeOf(error)?.startsWith('ERR_SSL');
    if (!speaksNoTls || !/^\s*webcal:/i.test(address) || !LOOPBACK.test(url.hostname)) throw error;
    url.protocol = 'http:';
    return fetch(url, { headers, signal });
  }
}

async function calendarIn(response: Response): Promise<string> {
  const { ok, status } = response;
  if (!ok) {
    await response.body?.cancel();
    const fix = [401, 403, 404, 410].includes(status) ? '; check its address and any password' : '';
    throw new InputError(`its server answered with status ${status}${fix}`);
  }
  const text = decodeCalendar(await readBody(response, MAX_CALENDAR_BYTES), '');
  if (/^\s*BEGIN:VCALENDAR/im.test(text)) return text;
  throw new InputError(
    text.trim() === ''
      ? 'its server sent an empty reply'
      : 'its server sent something else, such as a page for signing in; check the network and its address',
  );
}

function codeOf(error: unknown): string | undefined {
  return (error as { cause?: NodeJS.ErrnoException }).cause?.code;
}
