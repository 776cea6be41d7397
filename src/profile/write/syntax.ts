import type { Term } from '../../model/terms.js';

/** A token with the space and comments around it. Pieces in order spell the text exactly. */
export interface Piece {
  /** Space and whole-line comments before it. */
  lead: string;
  readonly text: string;
  /** A comment that follows on its line. */
  trail: string;
  /** Its place among the tokens of the original text; absent for a new piece. */
  readonly index?: number;
  readonly line?: number;
}

/** A subject or an object: a plain term, a `[ … ]` with its body, or a `( … )` with its members. */
export interface TermSyntax {
  readonly term: Term;
  open: readonly Piece[];
  body?: Body;
  readonly members?: readonly TermSyntax[];
  readonly close: Piece[];
  comma?: Piece;
  removed?: boolean;
}

export interface PredicateSyntax {
  readonly predicate: Term;
  readonly verb: Piece;
  readonly items: TermSyntax[];
  readonly semicolons: readonly Piece[];
}

/** What one stretch of the text says of one subject. */
export interface Body {
  readonly subject: Term;
  readonly properties: PredicateSyntax[];
  /** The dot that ends it, if it is a whole statement. */
  readonly dot?: Piece;
}

export interface StatementSyntax {
  readonly subject: TermSyntax;
  readonly body: Body & { readonly dot: Piece };
}

export interface Directive {
  readonly pieces: readonly Piece[];
  readonly prefix?: readonly [name: string, iri: string];
}

export interface SyntaxTree {
  readonly statements: (StatementSyntax | Directive)[];
  readonly end: Piece;
}

export function piece(lead: string, text: string): Piece {
  return { lead, text, trail: '' };
}

export function isLive(property: PredicateSyntax): boolean {
  return property.items.some((item) => !item.removed);
}

/** The indent of a body's properties, if they have lines of their own. */
export function indentOf({ properties }: Body): string | undefined {
  const lead = properties.findLast(({ verb }) => /[\r\n]/.test(verb.lead))?.verb.lead;
  return lead?.split(/[\r\n]/).at(-1);
}
