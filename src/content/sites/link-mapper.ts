/// <reference path="../../formats/web/css-tree.d.ts" />
import { string, url as urlToken } from 'css-tree/utils';
import { urlsInCss } from '../../formats/web/css.js';
import { resolveUrl, withLegacyQuery } from '../../formats/web/references.js';
import { scanScript } from '../../formats/web/script.js';
import type { ToLocalUrl, UrlUse } from './addresses.js';

/** Puts `text` in place of what stands from `start` up to `end`. */
export interface TextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The edits must not overlap. */
export function applyEdits(source: string, edits: readonly TextEdit[]): string {
  let result = '';
  let copiedTo = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += source.slice(copiedTo, start) + text;
    copiedTo = end;
  }
  return result + source.slice(copiedTo);
}

/** Points the addresses in one file at their packed copies. */
export class LinkMapper {
  /** A page may repeat an address hundreds of times, and parsing one is slow. */
  private readonly mapped = new Map<string, string>();

  constructor(
    /** What the file's relative addresses start from on the web, and in the browser. */
    private readonly base: string,
    private readonly localBase: string,
    private readonly toLocalUrl: ToLocalUrl,
    private readonly charset = 'utf-8',
  ) {}

  /** For a page's `<base href>`: what to write there, and the mapper for the rest of the page. */
  rebase(written: string): { href: string; mapper: LinkMapper } {
    const base = resolveUrl(written, this.base) ?? this.base;
    const href = this.toLocalUrl(base, 'resource');
    return { href, mapper: new LinkMapper(base, href, this.toLocalUrl, this.charset) };
  }

  /** An address that already leads to the copy stays as it is written, since styles and scripts may match on it. */
  url(written: string, use: UrlUse): string {
    const hashAt = written.includes('#') ? written.indexOf('#') : written.length;
    const address = written.slice(0, hashAt);
    if (address.trim() === '') return written;
    const key = `${use} ${address}`;
    if (!this.mapped.has(key)) this.mapped.set(key, this.map(address, use));
    return this.mapped.get(key) + written.slice(hashAt);
  }

  css(css: string): string {
    const edits = urlsInCss(css).flatMap(({ url, start, end }) => {
      const local = this.url(url, 'resource');
      const token = /["']/.test(css.charAt(start)) ? string : urlToken;
      return local === url ? [] : { start, end, text: token.encode(local) };
    });
    return applyEdits(css, edits);
  }

  /** Only a module's static imports: any other address in a script is made while it runs. */
  script(script: string): string {
    const imports = new Set<string>();
    scanScript(script, (written) => imports.add(written));
    if (![...imports].some((written) => this.url(written, 'resource') !== written)) return script;
    return script.replace(
      /\b(from|import)(\s{0,9}["'])([^"'\s]{1,999})/g,
      (whole, keyword: string, quote: string, written: string) =>
        imports.has(written) ? keyword + quote + this.url(written, 'resource').replaceAll("'", '%27') : whole,
    );
  }

  private map(address: string, use: UrlUse): string {
    const url = resolveUrl(withLegacyQuery(address, this.charset), this.base);
    if (url === undefined) return address;
    const local = this.toLocalUrl(url, use);
    return resolveUrl(address, this.localBase) === local ? address : local;
  }
}
