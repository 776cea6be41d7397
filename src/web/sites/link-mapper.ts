/// <reference path="../syntax/css-tree.d.ts" />
import { string, url as urlToken } from 'css-tree/utils';
import { asRequested } from '../syntax/charset.js';
import { urlsInCss } from '../syntax/css.js';
import { isAddress, readImportMap } from '../syntax/import-map.js';
import { fragmentOf, resolveUrl } from '../syntax/references.js';
import { type ScriptAddress, urlsInScript } from '../syntax/script.js';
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
    private readonly charset: string | undefined,
  ) {}

  /** For a page's `<base href>`: what to write there, and the mapper for the rest of the page. */
  rebase(written: string): { href: string; mapper: LinkMapper } {
    const base = resolveUrl(asRequested(written, this.charset), this.base) ?? this.base;
    const href = this.toLocalUrl(base, 'resource');
    return { href, mapper: new LinkMapper(base, href, this.toLocalUrl, this.charset) };
  }

  /** An address that already leads to the copy stays as it is written, since styles and scripts may match on it. */
  url(written: string, use: UrlUse): string {
    const fragment = fragmentOf(written);
    const address = written.slice(0, written.length - fragment.length);
    if (address.trim() === '') return written;
    const key = `${use} ${address}`;
    if (!this.mapped.has(key)) this.mapped.set(key, this.map(address, use));
    return this.mapped.get(key) + fragment;
  }

  css(css: string): string {
    const edits = urlsInCss(css).flatMap(({ url, start, end }) => {
      const local = this.url(url, 'resource');
      const token = /["']/.test(css.charAt(start)) ? string : urlToken;
      return local === url ? [] : { start, end, text: token.encode(local) };
    });
    return applyEdits(css, edits);
  }

  /** Only the addresses that it spells out can be changed. */
  script(script: string): string {
    const edits = urlsInScript(script)
      .filter((address) => this.isMapped(address))
      .flatMap(({ url, use, start, end }) => {
        const local = this.url(url, use === 'navigation' ? 'document' : 'resource');
        return local === url ? [] : { start, end, text: local.replaceAll("'", '%27').replaceAll('`', '%60') };
      });
    return applyEdits(script, edits);
  }

  /** The map's hashes are left out, since they would refuse a rewritten module. */
  importMap(json: string): string {
    const map = readImportMap(json, (address) => this.url(address, 'resource'));
    return map ? JSON.stringify(map).replaceAll('<', '\\u003c') : json;
  }

  private isMapped({ url, use }: ScriptAddress): boolean {
    if (use === 'import') return isAddress(url);
    // Any other relative address may start from the page, and a file on another host may be only text to show.
    if (!/^(https?:)?\/\//i.test(url)) return false;
    return use !== 'file' || resolveUrl(url, this.base)?.startsWith(`${new URL(this.base).origin}/`) === true;
  }

  private map(address: string, use: UrlUse): string {
    const url = resolveUrl(asRequested(address, this.charset), this.base);
    if (url === undefined) return address;
    const local = this.toLocalUrl(url, use);
    return resolveUrl(address, this.localBase) === local ? address : local;
  }
}
