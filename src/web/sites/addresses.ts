import { plainUrl } from '../../formats/page-url.js';

/** A document is navigated to. A frame is a document inside another, and a resource is loaded into one. */
export type UrlUse = 'document' | 'frame' | 'resource';

/** Gives the address at which the browser finds the packed copy of a web address. Both are absolute. */
export type ToLocalUrl = (url: string, use: UrlUse) => string;

/** `https://host/a?b` as `https/host/a?b`. Under any folder, relative links between such paths still work. */
export function urlAsPath(url: string): string {
  return url.replace('://', '/');
}

export function urlOfPath(path: string): string | undefined {
  const url = path.replace(/^(https?)\//, '$1://');
  if (url === path || !URL.canParse(url)) return undefined;
  const parsed = new URL(url);
  return parsed.username || parsed.password ? undefined : plainUrl(parsed);
}
