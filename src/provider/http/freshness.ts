// How long an HTTP response may be reused, and how it is revalidated, by RFC 9111 (Fielding et al., 2022).
import { SECOND_MS } from '../../util/clock.js';

/** With names in lower case. */
export type HeaderFields = Readonly<Record<string, string>>;

/** The headers of a response, with the times by this node's clock at which it was asked for and came. */
export interface TimedHeaders {
  readonly headers: HeaderFields;
  readonly requestedAt: number;
  readonly receivedAt: number;
}

/** A `shared` cache passes responses to other people; a `private` one serves one person. */
export type CacheKind = 'shared' | 'private';

const DIRECTIVE = /([^\s,=]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;
/** Section 1.2.2: a larger number of seconds counts as this one. */
const MAX_SECONDS = 2 ** 31;

/** Names are in lower case, a directive with no argument has '', and the first of two equal ones counts. */
function directivesOf(headers: HeaderFields): Map<string, string> {
  const text = headers['cache-control'] ?? headers.pragma ?? '';
  return new Map(
    [...text.matchAll(DIRECTIVE)]
      .reverse()
      .map(([, name = '', quoted, plain]) => [name.toLowerCase(), quoted ?? plain ?? '']),
  );
}

/** NaN unless the text is a whole number of seconds. */
function secondsAsMs(text: string | undefined): number {
  return /^\d+$/.test(text ?? '') ? Math.min(Number(text), MAX_SECONDS) * SECOND_MS : Number.NaN;
}

/** NaN unless the text is an HTTP date. `Date.parse` alone takes "0" for a year, and asctime for local time. */
function parseHttpDate(text = ''): number {
  if (!/[a-z]{3}.* \d\d:\d\d:\d\d/i.test(text)) return Number.NaN;
  return Date.parse(/ \d{4}$/.test(text) ? `${text} GMT` : text);
}

/** Section 3. `private="name"` is about the named headers only, and so is `no-cache="name"`. */
export function isStorable(headers: HeaderFields, kind: CacheKind): boolean {
  const directives = directivesOf(headers);
  return !directives.has('no-store') && !(kind === 'shared' && directives.get('private') === '');
}

/** When the response goes stale, by this node's clock. `defaultMs` is the lifetime of one that states none. */
export function freshUntil(response: TimedHeaders, kind: CacheKind, defaultMs: number): number {
  return response.receivedAt + Math.max(0, lifetimeMs(response, kind, defaultMs) - initialAgeMs(response));
}

/** Section 4.2.1. A lifetime that cannot be read is zero. */
function lifetimeMs({ headers, receivedAt }: TimedHeaders, kind: CacheKind, defaultMs: number): number {
  const directives = directivesOf(headers);
  const variesFreely = headers.vary?.split(',').some((name) => name.trim() === '*');
  if (!isStorable(headers, kind) || directives.get('no-cache') === '' || variesFreely) return 0;
  const maxAge = (kind === 'shared' ? directives.get('s-maxage') : undefined) ?? directives.get('max-age');
  if (maxAge !== undefined) return secondsAsMs(maxAge) || 0;
  if (headers.expires === undefined) return defaultMs;
  return parseHttpDate(headers.expires) - (parseHttpDate(headers.date) || receivedAt) || 0;
}

/** Section 4.2.3: age = max(received − Date, Age + (received − requested)). */
function initialAgeMs({ headers, requestedAt, receivedAt }: TimedHeaders): number {
  const apparentMs = receivedAt - parseHttpDate(headers.date) || 0;
  const statedMs = secondsAsMs(headers.age?.split(',')[0]?.trim()) || 0;
  return Math.max(apparentMs, statedMs + Math.max(0, receivedAt - requestedAt));
}

/** What to give `fetch` to send `headers` and, if there is a stored response, to ask whether it still holds. */
export function conditionalRequest(headers: Headers, stored: HeaderFields | undefined): RequestInit {
  if (!stored) return { headers };
  const conditional = new Headers(headers);
  if (stored.etag) conditional.set('if-none-match', stored.etag);
  if (stored['last-modified']) conditional.set('if-modified-since', stored['last-modified']);
  // In its default mode `fetch` adds `Cache-Control: no-cache` to a conditional request, and many servers then
  // send the whole body. Despite its name, this mode adds only `max-age=0`.
  return { headers: conditional, cache: 'no-cache' };
}

/** Section 3.2: the stored headers as a 304 updates them. The old response's age no longer counts. */
export function updatedHeaders(stored: HeaderFields, notModified: HeaderFields): HeaderFields {
  const { age: _age, date: _date, ...kept } = stored;
  // The stored body was read under its own length, coding and type.
  const changed = Object.entries(notModified).filter(
    ([name]) => !/^content-(length|encoding|type)$/.test(name),
  );
  return { ...kept, ...Object.fromEntries(changed) };
}

/** The wait that `Retry-After` asks for, if any (RFC 9110, section 10.2.3). */
export function retryAfterMs(headers: HeaderFields, now: number): number | undefined {
  const text = headers['retry-after'];
  return [secondsAsMs(text), parseHttpDate(text) - now].find((waitMs) => !Number.isNaN(waitMs));
}
