/// <reference path="./css-tree.d.ts" />
import { tokenize, tokenTypes } from 'css-tree/tokenizer';
import { string, url } from 'css-tree/utils';
import type { OnReference, WrittenUrl } from './references.js';

/** The functions in which a string is an address. */
const TAKES_ADDRESS = /^(url|src|(-webkit-)?image-set)\($/i;

/**
 * The imports, fonts and images that CSS names. Each span is a whole token: a string with its quotes, or a `url(…)`
 * that has none. It goes by tokens, so it also reads rules that are newer than any parser.
 */
export function urlsInCss(css: string): WrittenUrl[] {
  const found: WrittenUrl[] = [];
  const open: string[] = [];
  let atRule = '';
  tokenize(css, (type, start, end) => {
    const isAddress =
      type === tokenTypes.Url ||
      (type === tokenTypes.String &&
        (open.length === 0 ? atRule === '@import' : TAKES_ADDRESS.test(open.at(-1) ?? '')));
    if (isAddress && atRule !== '@namespace' && atRule !== '@supports') {
      const address = (type === tokenTypes.Url ? url : string).decode(css.slice(start, end));
      found.push({ url: address, role: atRule === '@import' ? 'style' : 'asset', start, end });
    } else if (type === tokenTypes.AtKeyword) atRule = css.slice(start, end).toLowerCase();
    else if (type === tokenTypes.Semicolon || type === tokenTypes.LeftCurlyBracket) atRule = '';
    else if (type === tokenTypes.Function || type === tokenTypes.LeftParenthesis)
      open.push(css.slice(start, end));
    else if (type === tokenTypes.RightParenthesis) open.pop();
  });
  return found;
}

export function scanCss(css: string, found: OnReference): void {
  for (const { url: address, role } of urlsInCss(css)) found(address, role);
}
