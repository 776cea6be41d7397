// What people write in an event and attach to it. Descriptions are most of a calendar's bytes and of its faults, so
// they are read here, leniently, and never given to ical.js.

import { decodeHTMLStrict } from 'entities/decode';

export const NOTE_PROPERTIES =
  /^(DESCRIPTION|X-ALT-DESC|ATTACH|URL|CONFERENCE|X-GOOGLE-CONFERENCE|X-MICROSOFT-SKYPETEAMSMEETINGURL)[;:]/i;
/** The rest of a longer property, such as the bytes of an attachment, is not read. */
export const MAX_NOTE_CHARACTERS = 64 * 1024;
/** Meeting programs put their dial-in details between two of these. */
export const RULED_LINE = /^[^\S\n]*(?:_{20}|[-~=:]{20}).*/m;

/** A location without its web addresses, which are links and may hold a call's password. */
export function withoutAddresses(location: string): string {
  const rest = location.replace(/[\s;,|(<-]{0,4}\bhttps?:\/\/\S+/gi, '');
  return rest === location ? location : rest.replace(/^[\s;,|-]+/, '').trim();
}

/** A property with iCalendar's escapes undone. An address needs none, but some programs use them there too. */
export function noteOf(property: string): { name: string; parameters: string; text: string } {
  const { name, parameters, value } = splitProperty(property);
  const escapes = name === 'ATTACH' || name === 'URL' ? /\\([,;])/g : /\\([,;:\\nN])/g;
  return {
    name,
    parameters,
    text: value.replace(escapes, (_, mark: string) => (/n/i.test(mark) ? '\n' : mark)),
  };
}

export function isHtml(description: string): boolean {
  return /<(\/[a-z]+|br ?\/?|p)>/i.test(description);
}

export function splitProperty(text: string): { name: string; parameters: string; value: string } {
  const nameEnd = text.search(/[;:]/);
  let colon = nameEnd;
  for (let quoted = false; colon < text.length && (quoted || text[colon] !== ':'); colon++)
    if (text[colon] === '"') quoted = !quoted;
  return {
    name: text.slice(0, nameEnd).toUpperCase(),
    parameters: text.slice(nameEnd, colon),
    value: text.slice(colon + 1),
  };
}

export function textOfHtml(html: string): string {
  const body = html.slice(Math.max(0, html.search(/<body[\s>]/i)));
  return decodeHTMLStrict(
    body.replace(/<(br|\/?(p|div|li|td|tr|h\d))\b[^<>]*>/gi, '\n').replace(/<[^<>]*>/g, ''),
  );
}
