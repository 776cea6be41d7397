import { InputError, LimitError } from '../model/errors.js';

/** So that the address fits in the path of a file. */
const MAX_URL_CHARACTERS = 800;
export const MAX_PAGE_DEPTH = 100;

/** A web page, and how many links deep to follow from it on its own origin. */
export interface PageRequest {
  readonly url: string;
  readonly depth: number;
}

export function isWebUrl(text: string): boolean {
  return /^https?:\/\//i.test(text.trim());
}

/** An address in the one spelling by which its response is kept: as `URL` writes it, with no fragment. */
export function plainUrl(url: URL): string {
  const { href } = url;
  return href.includes('#') ? href.slice(0, href.indexOf('#')) : href;
}

/** Reads the address of a page to pack. */
export function parsePageUrl(text: string): string {
  if (!isWebUrl(text) || !URL.canParse(text.trim()))
    throw new InputError(`"${text.slice(0, 100)}" is not a web address such as https://example.org/agenda`);
  const url = new URL(text.trim());
  if (url.username || url.password)
    throw new InputError('a gateway never sends credentials; take them out of the address');
  const plain = plainUrl(url);
  // A slash takes three bytes in the path.
  if (plain.length + 2 * plain.split(/[/\\]/).length > MAX_URL_CHARACTERS)
    throw new LimitError(`this address is over the limit of ${MAX_URL_CHARACTERS} characters`);
  return plain;
}

export function checkPageDepth(depth: number): number {
  if (Number.isInteger(depth) && depth >= 0 && depth <= MAX_PAGE_DEPTH) return depth;
  throw new InputError(`a depth is a whole number from 0 to ${MAX_PAGE_DEPTH}, not ${depth}`);
}
