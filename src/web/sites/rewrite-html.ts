import { type Token, Tokenizer } from 'parse5';
import { escapeHtml } from '../../util/html.js';
import { attributeOf, languageOf, urlsInElement } from '../syntax/elements.js';
import { MAX_SRCDOC_DEPTH, TEXT_MODES } from '../syntax/html.js';
import type { Role } from '../syntax/references.js';
import type { UrlUse } from './addresses.js';
import { applyEdits, type LinkMapper, type TextEdit } from './link-mapper.js';

/** These have the browser contact the real site, which no policy header prevents. */
const CONNECTION_HINTS = /\b(preconnect|dns-prefetch)\b/i;

interface Tag {
  readonly token: Token.TagToken;
  readonly start: number;
  readonly end: number;
  /** Where the text of a `<style>` or `<script>` ends. */
  textEnd?: number;
}

export interface HtmlOptions {
  /** Markup to put at the end of the body. */
  readonly footer?: string;
  /** Whether it is shown in a frame that runs no scripts and opens no other window. */
  readonly isSandboxed?: boolean;
}

/** The page with its addresses pointed at their packed copies. All else stays as it is written. */
export function rewriteHtml(html: string, pageMapper: LinkMapper, options: HtmlOptions, depth = 0): string {
  const { tags, bodyEnd } = tagsIn(html);
  const baseTag = tags.find(({ token }) => token.tagName === 'base' && attributeOf(token, 'href'));
  const { href, mapper } = baseTag
    ? pageMapper.rebase(attributeOf(baseTag.token, 'href'))
    : { href: '', mapper: pageMapper };
  const edits: TextEdit[] = [{ start: bodyEnd, end: bodyEnd, text: options.footer ?? '' }];
  for (const tag of tags) {
    const { token, start, end, textEnd } = tag;
    if (isDropped(token)) {
      edits.push({ start, end, text: '' });
      continue;
    }
    const urls = urlsInElement(token);
    for (const { name, value } of token.attrs) {
      let mapped = tag === baseTag && name === 'href' ? href : mappedValue(urls, name, value, mapper);
      if (name === 'srcdoc' && depth < MAX_SRCDOC_DEPTH) mapped = rewriteHtml(value, mapper, {}, depth + 1);
      if (name === 'target' && options.isSandboxed && value.startsWith('_')) mapped = '_self';
      const span = token.location?.attrs?.[name];
      if (!span || mapped === value) continue;
      const written = html.slice(span.startOffset, span.startOffset + name.length);
      edits.push({
        start: span.startOffset,
        end: span.endOffset,
        text: `${written}="${escapeHtml(mapped)}"`,
      });
    }
    const lazy = options.isSandboxed && urls.find(({ attribute }) => isLazySource(token, attribute));
    if (lazy) {
      // No script will move the address into place. Of two attributes with one name, the first counts.
      const at = start + '<'.length + token.tagName.length;
      edits.push({
        start: at,
        end: at,
        text: ` src="${escapeHtml(mapper.url(lazy.url, useOf(lazy.role, 'src')))}"`,
      });
    }
    const language = languageOf(token);
    if (textEnd !== undefined && language)
      edits.push({ start: end, end: textEnd, text: mapper[language](html.slice(end, textEnd)) });
  }
  return applyEdits(html, edits);
}

function isLazySource({ tagName }: Token.TagToken, attribute: string): boolean {
  return (tagName === 'img' || tagName === 'iframe') && /^data-(?!.*srcset)/.test(attribute);
}

/** The page's own policy names the real hosts, so it would block the copies. */
function isDropped(tag: Token.TagToken): boolean {
  if (tag.tagName === 'link')
    return CONNECTION_HINTS.test(attributeOf(tag, 'rel')) && urlsInElement(tag).length === 0;
  return tag.tagName === 'meta' && /^content-security-policy$/i.test(attributeOf(tag, 'http-equiv'));
}

function mappedValue(
  urls: ReturnType<typeof urlsInElement>,
  name: string,
  value: string,
  mapper: LinkMapper,
): string {
  // A hash of the original would refuse a rewritten file. Blocks are checked against their origin's hashes instead.
  if (name === 'integrity') return '';
  if (name === 'style') return value.includes('(') ? mapper.css(value) : value;
  if (name === 'action' || name === 'formaction') return mapper.url(value, 'document');
  const edits = urls
    .filter(({ attribute }) => attribute === name)
    .map(({ url, role, start, end }) => ({
      start,
      end,
      text: mapper.url(url, useOf(role, name)),
    }));
  return applyEdits(value, edits);
}

function useOf(role: Role, attribute: string): UrlUse {
  // `content` is that of a refresh, which replaces the page.
  if (role === 'link' || attribute === 'content') return 'document';
  return role === 'document' ? 'frame' : 'resource';
}

function tagsIn(html: string): { tags: Tag[]; bodyEnd: number } {
  const tags: Tag[] = [];
  let bodyEnd = html.length;
  let open: Tag | undefined;
  const ignore = (): void => {};
  const tokenizer: Tokenizer = new Tokenizer(
    { sourceCodeLocationInfo: true },
    {
      onStartTag(token) {
        const { startOffset: start = 0, endOffset: end = 0 } = token.location ?? {};
        const mode =
          token.selfClosing && token.tagName !== 'script' ? undefined : TEXT_MODES.get(token.tagName);
        const tag = { token, start, end };
        if (token.attrs.length > 0 || mode !== undefined) tags.push(tag);
        if (mode === undefined) return;
        tokenizer.state = mode;
        open = tag;
      },
      onEndTag({ tagName, location }) {
        if (open) open.textEnd = location?.startOffset;
        open = undefined;
        if (tagName === 'body' && location) bodyEnd = location.startOffset;
      },
      onCharacter: ignore,
      onWhitespaceCharacter: ignore,
      onNullCharacter: ignore,
      onComment: ignore,
      onDoctype: ignore,
      onEof: ignore,
    },
  );
  tokenizer.write(html, true);
  return { tags, bodyEnd };
}
