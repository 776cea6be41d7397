// Mail filters put each link of an invitation inside one of their own, and one filter's link may be in another's.

import { decodeUtf8, fromBase64 } from '../../../util/bytes.js';

const MAX_WRAPPERS = 5;

/** The services that give the address as a parameter, by their host and path. */
const BY_PARAMETER =
  /^([\w.-]*\.safelinks\.protection\.(outlook\.com|office365\.us)\/|(www\.)?google\.[a-z.]{2,6}\/url$|statics\.teams\.cdn\.office\.net\/evergreen-assets\/safelinks\/|linkprotect\.cudasvc\.com\/url$|[\w.-]*\.trendmicro\.com\/wis\/clicktime\/|urldefense\.(proofpoint\.)?com\/v1\/)/;
const RUN_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const PROOFPOINT = /^urldefense\.(proofpoint\.com|com|us)$/;

/** The address that a link leads to; the link itself if it is no wrapper that can be opened. */
export function unwrapped(link: string): string {
  let address = link;
  try {
    for (let count = 0; count < MAX_WRAPPERS; count++) {
      const inner = innerOf(new URL(address));
      if (!inner) break;
      address = inner;
    }
  } catch {
    // What cannot be read further is left as it stands.
  }
  return address;
}

function innerOf({ href, hostname, pathname, searchParams }: URL): string | undefined {
  if (BY_PARAMETER.test(hostname + pathname))
    return ['url', 'q', 'a', 'u'].map((name) => searchParams.get(name)).find(Boolean) ?? undefined;
  if (hostname === 'secure-web.cisco.com')
    return decodeURIComponent(/\/(http[^/]*)$/.exec(pathname)?.[1] ?? '');
  if (!PROOFPOINT.test(hostname)) return undefined;
  if (pathname.startsWith('/v2/'))
    return decodeURIComponent(searchParams.get('u')?.replaceAll('-', '%').replaceAll('_', '/') ?? '');
  // Version 3 has an asterisk for each character that it took out, and lists those behind the address, in base64.
  // Two asterisks and a letter stand for a run of them: A for two, B for three.
  const [, address, list = ''] = /\/v3\/__(.+?)__;([\w-]*)/.exec(href) ?? [];
  const taken = [...decodeUtf8(fromBase64(list))];
  return address?.replace(/\*(?:\*([\w-]))?/g, (_, run?: string) =>
    taken.splice(0, run ? RUN_DIGITS.indexOf(run) + 2 : 1).join(''),
  );
}
