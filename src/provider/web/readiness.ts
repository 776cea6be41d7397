// Whether a page that was fetched is the page that its owner wants to see. Nothing is run, so these are signs only.
import { resolveUrl } from '../../formats/web/references.js';
import type { ScriptFindings } from '../../formats/web/script.js';
import type { FetchedResponse } from './response-fetcher.js';

/** A page with less text is a shell, or a form and little else. */
const SHELL_CHARACTERS = 200;
const LOGIN_PAGE_CHARACTERS = 1500;
const LOGIN_ADDRESS =
  /^https?:\/\/(login|signin|sso|auth|accounts?|idp?)\.|\/(log-?in|sign-?in|sign_in|sso|saml2?|oauth2?|authorize|servicelogin)\b/i;

export const NEEDS_LOGIN =
  'needs a login, and a gateway sends no cookies or passwords; save it from your browser into a provided folder';

/** Why the page that `url` led to is of no use at all; undefined if it is of some. */
export function failureOf(url: string, page: FetchedResponse): string | undefined {
  const isSentToLogin =
    page.url !== url &&
    !LOGIN_ADDRESS.test(url) &&
    (LOGIN_ADDRESS.test(page.url.split('?')[0] ?? '') || isLoginForm(page));
  if (page.status === 401 || page.status === 407 || isSentToLogin) return `it ${NEEDS_LOGIN}`;
  if (page.status === 403) return `its site refuses it (status 403), so it probably ${NEEDS_LOGIN}`;
  return page.status >= 300 ? `its site replied with status ${page.status}; check the address` : undefined;
}

export function isLoginForm({ scanned }: FetchedResponse): boolean {
  return scanned?.html?.hasPasswordField === true && scanned.html.textCharacters < LOGIN_PAGE_CHARACTERS;
}

/** Why the page will probably not show its content with no network, given its scripts and what was packed. */
export function scriptGapOf(
  page: FetchedResponse,
  external: readonly ScriptFindings[],
  isPacked: (url: string) => boolean,
): string | undefined {
  const html = page.scanned?.html;
  if (!html) return undefined;
  const scripts = [...html.scripts, ...external];
  const isShell = html.textCharacters < SHELL_CHARACTERS && !html.hasMedia;
  const { origin } = new URL(page.url);
  // On a page with words of its own, a request to another site is most likely a counter or an advert.
  const unpacked = scripts
    .flatMap(({ requests }) => requests.flatMap((address) => resolveUrl(address, page.url) ?? []))
    .filter((url) => isShell || url.startsWith(`${origin}/`));
  const [missing] = unpacked.filter((url) => !isPacked(url));
  const isOpaque =
    isShell && scripts.some(({ makesRequests, requests }) => makesRequests && requests.length === 0);
  if (missing === undefined && !isOpaque) return undefined;
  const example = missing === undefined ? '' : `, such as ${missing.slice(0, 200)}`;
  return `its scripts build it from requests that were not captured${example}; print it to a PDF in a provided folder`;
}
