import type { Quad as RdfQuad } from '@rdfjs/types';
import { RdfXmlParser } from 'rdfxml-streaming-parser';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { COMMON_PREFIXES, DP, type Quad } from '../../model/terms.js';
import { checkNesting, quadConverter, type Rdf, type RdfSource } from './base.js';

/** Entities may add this much to a file, or its own length if that is more. */
export const MAX_ENTITY_CHARACTERS = MiB;

type Tag = Parameters<RdfXmlParser['onTag']>[0];

interface SaxParser {
  readonly line: number;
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
  private readonly spell = quadConverter();
  private depth = 0;

  constructor(private readonly source: RdfSource) {
    super({ baseIRI: source.baseIri, trackPosition: true, allowDuplicateRdfIds: true });
    this.on('error', (error: Error) => {
      throw error;
    });
  }

  readAll(): Rdf {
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
    super.onTag(tag);
  }

  protected override onCloseTag(): void {
    this.depth--;
    super.onCloseTag();
  }

  /** DAML files abbreviate namespaces with entities, so plain ones are allowed. */
  protected override onDoctype(doctype: string): void {
    const lengths = new Map<string, number>();
    for (const declaration of doctype.split('<!ENTITY').slice(1)) {
      const [, name, value] = /^\s+([^\s%]+)\s+["']([^"']*)["']\s*>/.exec(declaration) ?? [];
      if (name === undefined || value === undefined)
        throw new InputError('external entities are never loaded; write the text in place', this.where);
      if (value.includes('&'))
        throw new LimitError(`the entity "${name}" holds another entity; write it out`, this.where);
      lengths.set(name, value.length);
    }
    let added = 0;
    for (const [, name = ''] of this.source.text.matchAll(/&([^\s&;]+);/g)) added += lengths.get(name) ?? 0;
    const limit = Math.max(MAX_ENTITY_CHARACTERS, this.source.text.length);
    if (added > limit) throw new LimitError(`entities add over the limit of ${limit} characters`, this.where);
    super.onDoctype(doctype);
  }

  private get sax(): SaxParser {
    return (this as unknown as { saxParser: SaxParser }).saxParser;
  }

  private get where(): { file: string; line: number } {
    return { file: this.source.file, line: this.sax.line };
  }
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
