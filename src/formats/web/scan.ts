import { scanCss } from './css.js';
import { type HtmlFindings, scanHtml } from './html.js';
import { decodeAs, type Reference, ReferenceList, type Role, resolveUrl } from './references.js';
import { type ScriptFindings, scanScript } from './script.js';

export type Syntax = 'html' | 'css' | 'script';

export interface Scanned {
  readonly references: readonly Reference[];
  readonly html?: HtmlFindings;
  readonly script?: ScriptFindings;
}

/** HTML says that a page names its character set within this many bytes. */
const PRESCAN_BYTES = 1024;

/** How to search a response for further addresses; undefined if it has none. */
export function syntaxOf(contentType: string | undefined, role: Role): Syntax | undefined {
  const type = contentType?.split(';')[0]?.trim().toLowerCase() ?? '';
  if (/^(text\/html|application\/xhtml\+xml|image\/svg\+xml)$/.test(type)) return 'html';
  if (type === 'text/css' || role === 'style') return 'css';
  if (/(java|ecma)script$/.test(type) || role === 'script') return 'script';
  return type === '' && role !== 'asset' ? 'html' : undefined;
}

export function scan(
  url: string,
  contentType: string | undefined,
  body: Uint8Array,
  syntax: Syntax,
): Scanned {
  const charset = charsetOf(contentType, body, syntax);
  const text = decodeAs(charset, body);
  const list = new ReferenceList();
  if (syntax === 'html') {
    const html = scanHtml(text, list.add);
    return { references: list.resolve((html.base && resolveUrl(html.base, url)) || url, charset), html };
  }
  if (syntax === 'script') return { script: scanScript(text, list.add), references: list.resolve(url) };
  scanCss(text, list.add);
  return { references: list.resolve(url) };
}

/** As a browser finds it: by a byte-order mark, then the header, then what the file says of itself. */
export function charsetOf(contentType: string | undefined, body: Uint8Array, syntax: Syntax): string {
  const head = String.fromCharCode(...body.subarray(0, PRESCAN_BYTES));
  if (head.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (/^(\xff\xfe|\xfe\xff)/.test(head)) return head[0] === '\xff' ? 'utf-16le' : 'utf-16be';
  const own =
    syntax === 'html'
      ? /<(?:meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?([\w:-]+)/i
      : /^@charset "([\w:-]+)"/;
  const labels = [
    /charset="?([\w:-]+)/i.exec(contentType ?? '')?.[1],
    own.exec(head)?.[1]?.replace(/^utf-16.*/i, 'utf-8'),
  ];
  for (const label of labels) {
    try {
      if (label) return new TextDecoder(label).encoding;
    } catch {
      // A browser passes over a label that it does not know, too.
    }
  }
  return 'utf-8';
}
