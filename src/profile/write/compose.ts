import { InputError } from '../../model/errors.js';
import { isLiteral, RDF, type Term, textOf, XSD } from '../../model/terms.js';
import { type PredicateSyntax, piece, type StatementSyntax, type TermSyntax } from './syntax.js';

/** A node and what to say of it. As a value it is written in place, as `[ … ]`. */
export interface Description {
  readonly id?: Term;
  readonly properties: readonly (readonly [predicate: Term, values: readonly Value[]])[];
}
export type Value = Term | Description;

const BARE = new Map([
  [`${XSD}integer`, /^[+-]?\d+$/],
  [`${XSD}decimal`, /^[+-]?\d*\.\d+$/],
  [`${XSD}boolean`, /^(true|false)$/],
]);
const MAX_LINE_CHARACTERS = 90;

/** Lays out new Turtle. */
export class Composer {
  private blanks = 0;

  constructor(
    private readonly prefixes: ReadonlyMap<string, string>,
    private readonly newline: string,
  ) {}

  block({ id, properties }: Description, lead: string): StatementSyntax {
    const subject = this.item(id ?? { properties: [] }, lead, '');
    if (subject.close[0]) subject.close[0].lead = '';
    const said = this.properties(properties, `${this.newline}  `, '  ');
    if (said[0]) said[0].verb.lead = ' ';
    return { subject, body: { subject: subject.term, properties: said, dot: piece(' ', '.') } };
  }

  property(predicate: Term, values: readonly Value[], lead: string, indent: string): PredicateSyntax {
    const items = values.map((value, index) =>
      this.item(value, index > 0 ? this.gap(value, indent) : ' ', indent),
    );
    const verb = piece(lead, predicate === `${RDF}type` ? 'a' : this.spell(predicate));
    return { predicate, verb, items, semicolons: [] };
  }

  /** The space before a value that follows another. */
  gap(value: Value, indent: string): string {
    return typeof value === 'string' || this.isLong(value) ? ' ' : `${this.newline}${indent}  `;
  }

  item(value: Value, lead: string, indent: string): TermSyntax {
    if (typeof value === 'string') return { term: value, open: [piece(lead, this.spell(value))], close: [] };
    const term = `_:[new${this.blanks++}]`;
    const [inner, outer] = this.isLong(value)
      ? [`${this.newline}${indent}  `, this.newline + indent]
      : [' ', ' '];
    const body = { subject: term, properties: this.properties(value.properties, inner, `${indent}  `) };
    return { term, open: [piece(lead, '[')], body, close: [piece(outer, ']')] };
  }

  spell(term: Term): string {
    if (isLiteral(term)) return this.literal(term);
    if (/^_:[^\s[]+$/.test(term)) return term;
    if (/[\p{Cc} <>"{}|^`\\]|^_:/u.test(term)) throw new InputError(`${term} cannot be written as an IRI`);
    for (const [prefix, iri] of this.prefixes) {
      const local = term.slice(iri.length);
      if (term.startsWith(iri) && /^\w([\w.-]*[\w-])?$/.test(local)) return `${prefix}:${local}`;
    }
    return `<${term}>`;
  }

  private literal(term: Term): string {
    const text = textOf(term);
    const suffix = term.slice(text.length + 2);
    if (BARE.get(suffix.slice(2))?.test(text)) return text;
    // Turtle has all of JSON's escapes.
    return JSON.stringify(text) + (suffix.startsWith('^^') ? `^^${this.spell(suffix.slice(2))}` : suffix);
  }

  private properties(properties: Description['properties'], lead: string, indent: string): PredicateSyntax[] {
    return properties
      .filter(([, values]) => values.length > 0)
      .map(([predicate, values]) => this.property(predicate, values, lead, indent));
  }

  private isLong({ properties }: Description): boolean {
    let characters = 0;
    for (const [predicate, values] of properties) {
      if (values.length > 0) characters += this.spell(predicate).length + 2;
      for (const value of values)
        characters += typeof value === 'string' ? this.spell(value).length + 1 : Infinity;
    }
    return characters > MAX_LINE_CHARACTERS;
  }
}
