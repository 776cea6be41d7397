import { decodeHTMLStrict } from 'entities/decode';
import { toNfc } from '../../../util/text.js';
import { isHtml, noteOf, RULED_LINE, textOfHtml } from './text.js';
import { unwrapped } from './wrapped-links.js';

/** What is kept of one event. */
const MAX_EVENT_MENTIONS_CHARACTERS = 4000;

const FILE_NAME_PARAMETER = /;(?:X-(?:APPLE-)?)?(?:FILENAME|LABEL)=(?:"([^"]*)"|([^;]*))/i;
const ADDRESS = /\b(?:https?|file|s?ftp|smb|webdavs?|cid):[^\s<>"]+/gi;
/** Neither dial-in details nor any secret names a file. */
const SECRET = /\b(pass(code|word)|kennwort|pin|meeting[ -]id)\s?:\s*\S+/gi;

/**
 * The lines that may name a file or a folder, from an event's unfolded NOTE_PROPERTIES. Its `headings`, the title and
 * the location, count only where they look as if they named one.
 */
export function mentionsIn(properties: readonly string[], headings: readonly string[]): string[] {
  const lines = properties.flatMap((property) => {
    const { name, parameters, text: value } = noteOf(property);
    if (name === 'DESCRIPTION' || name === 'X-ALT-DESC') return linesOf(value);
    if (name !== 'ATTACH' && name !== 'URL') return [];
    const [, quoted, bare] = FILE_NAME_PARAMETER.exec(parameters) ?? [];
    const isInline = /;(ENCODING=BASE64|VALUE=BINARY)/i.test(parameters) || /^data:/i.test(value);
    return [quoted ?? bare ?? (isInline ? '' : fileIn(value))];
  });
  const tidy = [...headings.filter(looksLikeFile).flatMap(linesOf).filter(looksLikeFile), ...lines]
    .map((line) => toNfc(line.replace(/[\s\p{Cc}]+/gu, ' ').trim()))
    .filter((line) => /[\p{L}\p{N}]/u.test(line));
  const kept: string[] = [];
  let room = MAX_EVENT_MENTIONS_CHARACTERS;
  // A line that looks as if it had a path or a file's name in it is the last to be cut.
  for (const line of [...new Set(tidy)].sort((a, b) => Number(looksLikeFile(b)) - Number(looksLikeFile(a)))) {
    if (room > 0) kept.push(line.slice(0, room));
    room -= line.length;
  }
  return kept;
}

function looksLikeFile(line: string): boolean {
  return /[\p{L}\p{N}]([/\\]|\)?\.[a-z]\w{0,4}\b)/iu.test(line);
}

/** A description, plain or HTML, as lines, with each address cut down to the file that it names. */
function linesOf(description: string): string[] {
  const files = (description.match(ADDRESS) ?? []).map((address) => fileIn(decodeHTMLStrict(address)));
  const words = description.replace(ADDRESS, ' ');
  const text = (isHtml(description) ? textOfHtml(words) : decodeHTMLStrict(words)).replace(SECRET, '');
  const lines: string[] = [];
  let underRule = false;
  for (const line of text.split('\n')) {
    if (RULED_LINE.test(line)) underRule = !underRule;
    else if (!underRule || /\w\.(?!com\b|us\b)[a-z]\w{1,4}\b|\w\/\w/i.test(line)) lines.push(line);
  }
  return [...lines, ...files];
}

/** The path of an address on a disk or a share; of one on the web, only a file's name at its end. */
function fileIn(address: string): string {
  const [, scheme = '', rest = ''] = /^(?:([a-z]{2,}):)?(.*)/is.exec(unwrapped(address.trim())) ?? [];
  if (scheme === '') return rest;
  const path = decoded(rest.replace(/^\/\/[^/]*|[?#].*/gs, ''));
  if (/^(file|smb)$/i.test(scheme)) return path;
  const name = path.slice(path.lastIndexOf('/') + 1).replace(/[.,;)]$/, '');
  return /.\.[a-z]\w{0,4}$/i.test(name) && !name.includes('@') ? name : '';
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
