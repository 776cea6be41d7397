import type { HeaderFields } from '../../provider/http/freshness.js';
import { asRequested, readSource } from './charset.js';
import { scanCss } from './css.js';
import { urlInRefresh } from './elements.js';
import { type HtmlFindings, isShell, scanHtml } from './html.js';
import { type ImportMap, readImportMap } from './import-map.js';
import { type Reference, ReferenceList, type Role, resolveUrl } from './references.js';
import { type ScriptFindings, scanScript } from './script.js';

export type Syntax = 'html' | 'css' | 'script';

export interface Scanned {
  /** All but what its scripts load, since that depends on the page in which they run. */
  readonly references: readonly Reference[];
  /** What its relative addresses start from. */
  readonly base: string;
  readonly charset: string | undefined;
  /** The file itself, or the scripts that are written in a page. */
  readonly scripts: readonly ScriptFindings[];
  readonly html?: HtmlFindings;
  readonly importMaps?: readonly ImportMap[];
  /** Where a page leads that has no other purpose than to send the browser on, by a refresh or a script. */
  readonly forward?: string | undefined;
}

/** A page that says no more than this before it refreshes only tells the reader that they are being sent on. */
const MAX_FORWARDING_CHARACTERS = 600;

/** How to search a response for further addresses; undefined if it has none. */
export function syntaxOf(contentType: string | undefined, role: Role): Syntax | undefined {
  const type = contentType?.split(';')[0]?.trim().toLowerCase() ?? '';
  if (/^(text\/html|application\/xhtml\+xml|image\/svg\+xml)$/.test(type)) return 'html';
  if (type === 'text/css' || role === 'style') return 'css';
  if (/(java|ecma)script$/.test(type) || (role === 'script' && !/json|wasm/.test(type))) return 'script';
  return type === '' && role !== 'asset' && role !== 'guess' ? 'html' : undefined;
}

export function scan(url: string, headers: HeaderFields, body: Uint8Array, syntax: Syntax): Scanned {
  const { text, charset } = readSource(body, headers['content-type'], syntax === 'html');
  if (syntax === 'script') return { references: [], base: url, charset, scripts: [scanScript(text)] };
  const list = new ReferenceList();
  if (syntax === 'css') {
    scanCss(text, list.add);
    return { references: list.resolve(url, charset), base: url, charset, scripts: [] };
  }
  const html = scanHtml(text, list.add);
  const base = (html.base && resolveUrl(asRequested(html.base, charset), url)) || url;
  const absolute = (address: string): string => resolveUrl(asRequested(address, charset), base) ?? address;
  const refresh = urlInRefresh(headers.refresh ?? '');
  const byHeader = refresh?.role === 'document' ? resolveUrl(refresh.url, url) : undefined;
  const byScripts = scriptNavigations(html);
  for (const address of byHeader ? [byHeader, ...byScripts] : byScripts) list.add(address, 'document');
  const forward = forwardOf(html, byHeader ?? html.refresh, byScripts);
  return {
    references: list.resolve(base, charset),
    base,
    charset,
    scripts: html.scripts,
    html,
    importMaps: html.importMaps.flatMap((json) => readImportMap(json, absolute) ?? []),
    forward: forward && resolveUrl(absolute(forward), base),
  };
}

/** On a page with words of its own, a script mostly navigates only at a click, which is no more than a link. */
function scriptNavigations(html: HtmlFindings): string[] {
  return html.scripts
    .filter(({ navigates }) => navigates === 'at-once' || isShell(html))
    .flatMap(({ addresses }) => addresses.filter(({ use }) => use === 'navigation').map(({ url }) => url));
}

function forwardOf(html: HtmlFindings, refresh: string | undefined, byScripts: string[]): string | undefined {
  if (html.hasMedia || html.textCharacters > MAX_FORWARDING_CHARACTERS) return undefined;
  return refresh ?? (byScripts.length === 1 && !html.hasScriptFiles ? byScripts[0] : undefined);
}
