import { type Token, type TokenHandler, Tokenizer, TokenizerMode } from 'parse5';
import { scanCss } from './css.js';
import { attributeOf, languageOf, urlsInElement } from './elements.js';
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
/** A page with less text is a shell that scripts fill, or a stop on the way to another page. */
const SHELL_CHARACTERS = 200;
const OPENING_CHARACTERS = 600;
const MAX_HEADINGS = 3;
/** What the common bot checks leave in a script, an id or a class. These are the same in every language. */
const CHALLENGE_MARK =
  /_cf_chl_opt|anubis_challenge|captcha-delivery\.com|\bgokuProps\b|\bpx-captcha\b|\/sgcaptcha\/|_Incapsula_Resource\?CWUDNSAI/;
const CAPTCHA_WIDGET = /\b(g-recaptcha|h-captcha|cf-turnstile)\b/;

/** What a page's markup shows of it, beside the addresses in it. */
export interface HtmlFindings {
  base: string | undefined;
  /** Where a `<meta>` element soon sends the browser. */
  refresh: string | undefined;
  /** Of the words that a reader sees, spaces left out. */
  textCharacters: number;
  /** The start of those words, with a line break for most tags. */
  opening: string;
  /** The title, and the first main headings. */
  readonly headings: string[];
  linkCount: number;
  hasMedia: boolean;
  hasPasswordField: boolean;
  /** Whether it has any field to type in. */
  hasTextField: boolean;
  /** Whether it has a script or a form, without which it can check nothing. */
  isActive: boolean;
  hasScriptFiles: boolean;
  hasCaptcha: boolean;
  hasChallengeMark: boolean;
  /** Whether a script sets a cookie and then loads the page again. */
  reloadsWithCookie: boolean;
  readonly scripts: ScriptFindings[];
  readonly importMaps: string[];
}

export function isShell({ textCharacters, hasMedia }: HtmlFindings): boolean {
  return textCharacters < SHELL_CHARACTERS && !hasMedia;
}

export function scanHtml(html: string, found: OnReference, depth = 0): HtmlFindings {
  const scanner = new HtmlScanner(found, depth);
  scanner.tokenizer.write(html.replace(PLAIN_TAGS, ' '), true);
  return scanner.findings;
}

/** Gathers a page's addresses and findings from its tokens. */
class HtmlScanner implements TokenHandler {
  readonly tokenizer: Tokenizer = new Tokenizer({}, this);
  readonly findings: HtmlFindings = {
    base: undefined,
    refresh: undefined,
    textCharacters: 0,
    opening: '',
    headings: [],
    linkCount: 0,
    hasMedia: false,
    hasPasswordField: false,
    hasTextField: false,
    isActive: false,
    hasScriptFiles: false,
    hasCaptcha: false,
    hasChallengeMark: false,
    reloadsWithCookie: false,
    scripts: [],
    importMaps: [],
  };
  /** The open element that holds text, not markup. */
  private raw: { readonly tag: Token.TagToken; text: string } | undefined;
  /** Where the open heading starts in the opening. */
  private headingAt: number | undefined;
  private isInNoscript = false;

  constructor(
    private readonly found: OnReference,
    private readonly depth: number,
  ) {}

  onStartTag(tag: Token.TagToken): void {
    const { findings } = this;
    const { tagName, attrs } = tag;
    for (const { url, role } of urlsInElement(tag)) {
      const isRefresh = tagName === 'meta' && role === 'document';
      // Sites send a browser that runs no scripts to a page which says so.
      if (isRefresh && this.isInNoscript) continue;
      if (isRefresh) findings.refresh ??= url;
      if (isRefresh) this.noteMarks(url);
      this.found(url, role);
    }
    for (const { name, value } of attrs) {
      if (name === 'style' && value.includes('(')) scanCss(value, this.found);
      else if (name === 'srcdoc' && this.depth < MAX_SRCDOC_DEPTH)
        for (const script of scanHtml(value, this.found, this.depth + 1).scripts)
          findings.scripts.push(script);
      else if (name === 'onload' && tagName === 'body') this.noteScript(value);
      else if (name === 'id' || name === 'class' || name === 'src') this.noteMarks(value);
    }
    this.noteElement(tag);
    this.addToOpening('\n');
    const mode = TEXT_MODES.get(tagName);
    // In SVG, `<title/>` and `<style/>` are whole elements.
    if (mode === undefined || (tag.selfClosing && tagName !== 'script')) return;
    this.tokenizer.state = mode;
    this.raw = { tag, text: '' };
  }

  onEndTag({ tagName }: Token.TagToken): void {
    this.endRaw();
    if (tagName === 'noscript') this.isInNoscript = false;
    if (this.headingAt !== undefined && /^h[12]$/.test(tagName)) {
      this.addHeading(this.findings.opening.slice(this.headingAt));
      this.headingAt = undefined;
    }
    this.addToOpening('\n');
  }

  onCharacter({ chars }: Token.CharacterToken): void {
    if (this.raw) this.raw.text += chars;
    else if (!this.isInNoscript) {
      this.findings.textCharacters += chars.length;
      this.addToOpening(chars);
    }
  }

  onWhitespaceCharacter({ chars }: Token.CharacterToken): void {
    if (this.raw) this.raw.text += chars;
    else this.addToOpening(' ');
  }

  onEof(): void {
    this.endRaw();
  }

  onNullCharacter(): void {}
  onComment(): void {}
  onDoctype(): void {}

  private endRaw(): void {
    if (!this.raw) return;
    const { tag, text } = this.raw;
    this.raw = undefined;
    const language = languageOf(tag);
    if (language === 'css') scanCss(text, this.found);
    else if (language === 'script') this.noteScript(text);
    else if (language === 'importMap') this.findings.importMaps.push(text);
    else if (tag.tagName === 'title') this.addHeading(text.slice(0, OPENING_CHARACTERS));
  }

  private addToOpening(text: string): void {
    if (this.findings.textCharacters < OPENING_CHARACTERS) this.findings.opening += text;
  }

  private addHeading(text: string): void {
    if (this.findings.headings.length < MAX_HEADINGS) this.findings.headings.push(text.replace(/\s+/g, ' '));
  }

  private noteScript(script: string): void {
    const { findings } = this;
    findings.scripts.push(scanScript(script));
    findings.hasChallengeMark ||= CHALLENGE_MARK.test(script);
    findings.reloadsWithCookie ||=
      /\bdocument\.cookie\s*=/.test(script) && /\blocation\.reload\(/.test(script);
  }

  private noteMarks(attributeValue: string): void {
    const { findings } = this;
    findings.hasChallengeMark ||= CHALLENGE_MARK.test(attributeValue);
    findings.hasCaptcha ||= CAPTCHA_WIDGET.test(attributeValue);
  }

  private noteElement(tag: Token.TagToken): void {
    const { findings } = this;
    switch (tag.tagName) {
      case 'a':
        findings.linkCount++;
        break;
      case 'base':
        findings.base ??= attributeOf(tag, 'href') || undefined;
        break;
      case 'noscript':
        this.isInNoscript = true;
        break;
      case 'h1':
      case 'h2':
        this.headingAt = findings.opening.length;
        break;
      case 'input':
      case 'textarea':
        findings.hasTextField ||= !/^(hidden|submit|button)$/i.test(attributeOf(tag, 'type'));
        findings.hasPasswordField ||= /^password$/i.test(attributeOf(tag, 'type'));
        break;
      case 'script':
      case 'form':
        findings.isActive = true;
        findings.hasScriptFiles ||= attributeOf(tag, 'src') !== '';
        break;
      case 'img':
      case 'video':
      case 'audio':
      case 'iframe':
      case 'frame':
        findings.hasMedia ||= !this.isInNoscript;
    }
  }
}
