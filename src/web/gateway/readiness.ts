// Whether a page that was fetched will show its content with no network. Nothing is run, so these are signs only.
import { isShell } from '../syntax/html.js';
import { resolveUrl } from '../syntax/references.js';
import type { ScriptFindings } from '../syntax/script.js';
import { NEEDS_LOGIN } from './barriers.js';
import type { FetchedResponse } from './response-fetcher.js';

/** Why a page's status makes it of no use at all; undefined if it does not. */
export function failureOf({ status }: FetchedResponse): string | undefined {
  if (status === 401 || status === 407) return `it ${NEEDS_LOGIN}`;
  if (status === 403) return `its site refuses it (status 403), so it probably ${NEEDS_LOGIN}`;
  return status >= 300 ? `its site replied with status ${status}; check the address` : undefined;
}

/** Why the page will probably not show its content, given the scripts that it loads and what was packed. */
export function scriptGapOf(
  { url: pageUrl, scanned }: FetchedResponse,
  external: readonly ScriptFindings[],
  isPacked: (url: string) => boolean,
): string | undefined {
  if (!scanned?.html) return undefined;
  const { html, base } = scanned;
  const leadsToUnknown = ({ navigates, addresses }: ScriptFindings): boolean =>
    (navigates === 'at-once' || (navigates === 'maybe' && isShell(html) && !html.hasScriptFiles)) &&
    !addresses.some(({ use }) => use === 'navigation');
  if (!html.refresh && html.scripts.some(leadsToUnknown))
    return 'its script sends the browser on to an address that cannot be told; use the address that your browser ends on';

  const scripts = [...html.scripts, ...external];
  const { origin } = new URL(pageUrl);
  // On a page with words of its own, a request to another site is most likely a counter or an advert.
  const missing = scripts
    .flatMap(({ requests }) => requests.flatMap((address) => resolveUrl(address, base) ?? []))
    .find((url) => (isShell(html) || url.startsWith(`${origin}/`)) && !isPacked(url));
  const isOpaque = isShell(html) && scripts.some(({ hasHiddenRequests }) => hasHiddenRequests);
  if (missing === undefined && !isOpaque) return undefined;
  const example = missing === undefined ? '' : `, such as ${missing.slice(0, 200)}`;
  return `its scripts build it from requests that were not captured${example}; print it to a PDF in a provided folder`;
}
