import type { Quad as RdfQuad } from '@rdfjs/types';
import { type IActiveTag, RdfXmlParser } from 'rdfxml-streaming-parser';
import { InputError, messageOf } from '../../model/errors.js';
import { COMMON_PREFIXES, DP, type Quad } from '../../model/terms.js';
import { checkNesting, quadConverter, type Rdf, type RdfSource } from './base.js';
import { expandEntities } from './xml-entities.js';

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const ESCAPES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

type Tag = Parameters<RdfXmlParser['onTag']>[0];

interface SaxParser {
  readonly line: number;
  readonly ENTITIES: Record<string, string>;
  write(text: string): SaxParser;
  close(): void;
}

export function readRdfXml(source: RdfSource): Rdf {
  return new RdfXmlReader(source).readAll();
}

/** Drives the streaming parser in one synchronous pass, so that each quad can be given its line. */
class RdfXmlReader extends RdfXmlParser {
  private readonly found = { quads: [] as Quad[], lines: [] as number[] };
  private readonly declared = new Map<string, string>();
  private readonly spell: (quad: RdfQuad) => Quad;
  /** For each open element inside an XML literal, the prefixes that the literal has declared. */
  private readonly literalNamespaces: Set<string>[] = [];
  private depth = 0;

  constructor(private readonly source: RdfSource) {
    super({ baseIRI: source.baseIri, trackPosition: true, allowDuplicateRdfIds: true });
    this.spell = quadConverter(source.checkMemory);
    this.on('error', (error: Error) => {
      throw error;
    });
  }

  readAll(): Rdf {
    // Tidying its start may copy the text.
    this.source.checkMemory?.(2 * this.source.text.length);
    try {
      this.sax.write(withRoot(declarationFirst(this.source.text))).close();
    } catch (error) {
      if (error instanceof InputError) throw error;
      const message = messageOf(error).replace(/^(Line \d+ column \d+|\d+:\d+): /, '');
      throw new InputError(`not valid RDF/XML: ${message}`, this.where);
    }
    return { ...this.found, prefixes: Object.fromEntries(this.declared) };
  }

  override push(quad: RdfQuad): boolean {
    this.found.quads.push(this.spell(quad));
    this.found.lines.push(this.sax.line);
    return true;
  }

  protected override onTag(tag: Tag): void {
    checkNesting(++this.depth, this.where);
    for (const [name, iri] of Object.entries(tag.ns)) this.declared.set(name, iri);
    super.onTag(this.openTag?.childrenStringTags ? this.asLiteralMarkup(tag) : tag);
  }

  protected override onCloseTag(): void {
    this.depth--;
    this.literalNamespaces.pop();
    super.onCloseTag();
  }

  /** The library keeps only the last piece of a text that CDATA or a comment splits, and escapes nothing. */
  protected override onText(text: string): void {
    const { openTag } = this;
    super.onText(openTag?.childrenStringTags ? escapeMarkup(text, /[&<>\r]/g) : (openTag?.text ?? '') + text);
  }

  protected override onDoctype(doctype: string): void {
    for (const [name, text] of expandEntities(doctype, this.source.text, this.where))
      this.sax.ENTITIES[name] = text;
  }

  /** An XML literal must be sound XML by itself: with its attributes escaped, and its namespaces declared. */
  private asLiteralMarkup(tag: Tag): Tag {
    const written = Object.values(tag.attributes);
    const inScope = new Set([...(this.literalNamespaces.at(-1) ?? ['xml', 'xmlns']), ...Object.keys(tag.ns)]);
    const values = new Map<string, string>();
    for (const { prefix, uri } of [tag, ...written]) {
      if (uri !== '' && uri !== XMLNS && !inScope.has(prefix)) {
        values.set(prefix === '' ? 'xmlns' : `xmlns:${prefix}`, uri);
        inScope.add(prefix);
      }
    }
    this.literalNamespaces.push(inScope);
    for (const { name, value } of written) values.set(name, value);
    const escaped = [...values].map(([name, value]) => [
      name,
      { value: escapeMarkup(value, /[&<"\t\n\r]/g) },
    ]);
    return { ...tag, attributes: Object.fromEntries(escaped) };
  }

  private get openTag(): IActiveTag | undefined {
    return (this as unknown as { activeTagStack: IActiveTag[] }).activeTagStack.at(-1);
  }

  private get sax(): SaxParser {
    return (this as unknown as { saxParser: SaxParser }).saxParser;
  }

  private get where(): { file: string; line: number } {
    return { file: this.source.file, line: this.sax.line };
  }
}

function escapeMarkup(text: string, special: RegExp): string {
  return text.replace(
    special,
    (each) => ESCAPES[each] ?? `&#x${each.charCodeAt(0).toString(16).toUpperCase()};`,
  );
}

/** XML allows no space before its declaration. The space moves behind it, which keeps the line numbers. */
function declarationFirst(text: string): string {
  return text.replace(/^(\s+)(<\?xml[^>]*>)/, '$2$1');
}

/** A fragment that declares no namespace, as printed by Prabhu et al. (2002), is given a root that does. */
function withRoot(text: string): string {
  if (/\sxmlns[:=\s]|<!DOCTYPE/i.test(text)) return text;
  const prefixes = new Set([
    'rdf',
    ...Array.from(text.matchAll(/[<\s]([a-z][\w-]{0,40}):\w/gi), (m) => m[1]),
  ]);
  prefixes.delete('xml');
  const namespaces = [...prefixes]
    .map(
      (name = '') => ` xmlns:${name}="${Object.hasOwn(COMMON_PREFIXES, name) ? COMMON_PREFIXES[name] : DP}"`,
    )
    .join('');
  const body = text.replace(/^<\?xml[^>]*>|<\/?rdf:RDF\s*>/g, '');
  return `<rdf:RDF${namespaces}>${body}</rdf:RDF>`;
}
