import { type Token, type TokenHandler, Tokenizer, TokenizerMode } from 'parse5';
import { scanCss } from './css.js';
import { attributeOf, urlsInElement } from './elements.js';
import type { OnReference } from './references.js';
import { type ScriptFindings, scanScript } from './script.js';

/** A tree builder would tell the tokenizer that these hold text. With no tree, it is several times as fast. */
export const TEXT_MODES: ReadonlyMap<string, Tokenizer['state']> = new Map([
  ['script', TokenizerMode.SCRIPT_DATA],
  ['style', TokenizerMode.RAWTEXT],
  ['xmp', TokenizerMode.RAWTEXT],
  ['iframe', TokenizerMode.RAWTEXT],
  ['title', TokenizerMode.RCDATA],
  ['textarea', TokenizerMode.RCDATA],
]);
/**
 * Tags that hold no address and change nothing in how the rest is read. They are most of a manual's markup, and
 * blanking them is quicker than tokenizing them.
 */
const PLAIN_TAGS = /(?:<\/?(?:span|code|em|strong|div|p|ul|li|dl|dd|dt|tr|td)(?: class="[\w -]*")?>){1,50}/g;
export const MAX_SRCDOC_DEPTH = 4;

/** What a page's markup shows of it, beside the addresses in it. */
export interface HtmlFindings {
  base: string | undefined;
  /** Of the words that a reader sees. */
  textCharacters: number;
  hasMedia: boolean;
  hasPasswordField: boolean;
  readonly scripts: ScriptFindings[];
}

export function scanHtml(html: string, found: OnReference, depth = 0): HtmlFindings {
  const scanner = new HtmlScanner(found, depth);
  scanner.tokenizer.write(html.replace(PLAIN_TAGS, ' '), true);
  return scanner.findings;
}

class HtmlScanner implements TokenHandler {
  readonly tokenizer: Tokenizer = new Tokenizer({}, this);
  readonly findings: HtmlFindings = {
    base: undefined,
    textCharacters: 0,
    hasMedia: false,
    hasPasswordField: false,
    scripts: [],
  };
  /** The open element that holds text, not markup. */
  private raw: { readonly kind: string; text: string } | undefined;

  constructor(
    private readonly found: OnReference,
    private readonly depth: number,
  ) {}

  onStartTag(tag: Token.TagToken): void {
    const { tagName, attrs } = tag;
    for (const { url, role } of urlsInElement(tag)) this.found(url, role);
    for (const { name, value } of attrs) {
      if (name === 'style' && value.includes('(')) scanCss(value, this.found);
      else if (name === 'srcdoc' && this.depth < MAX_SRCDOC_DEPTH)
        scanHtml(value, this.found, this.depth + 1);
    }
    this.noteElement(tag);
    const mode = TEXT_MODES.get(tagName);
    // In SVG, `<title/>` and `<style/>` are whole elements.
    if (mode === undefined || (tag.selfClosing && tagName !== 'script')) return;
    this.tokenizer.state = mode;
    const isData = tagName === 'script' && /json|template|html/i.test(attributeOf(tag, 'type'));
    this.raw = { kind: isData ? attributeOf(tag, 'type') : tagName, text: '' };
  }

  onEndTag(): void {
    if (this.raw?.kind === 'style') scanCss(this.raw.text, this.found);
    else if (this.raw?.kind === 'script') this.findings.scripts.push(scanScript(this.raw.text, this.found));
    this.raw = undefined;
  }

  onCharacter({ chars }: Token.CharacterToken): void {
    if (this.raw) this.raw.text += chars;
    else this.findings.textCharacters += chars.length;
  }

  onWhitespaceCharacter({ chars }: Token.CharacterToken): void {
    if (this.raw) this.raw.text += chars;
  }

  onEof(): void {
    this.onEndTag();
  }

  onNullCharacter(): void {}
  onComment(): void {}
  onDoctype(): void {}

  private noteElement(tag: Token.TagToken): void {
    const { findings } = this;
    switch (tag.tagName) {
      case 'base':
        findings.base ??= attributeOf(tag, 'href') || undefined;
        break;
      case 'input':
        findings.hasPasswordField ||= /^password$/i.test(attributeOf(tag, 'type'));
        break;
      case 'img':
      case 'video':
      case 'audio':
      case 'iframe':
      case 'frame':
        findings.hasMedia = true;
    }
  }
}
