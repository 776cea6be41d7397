import { Lexer, Parser, type Token } from 'n3';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { RDF, type Term, XSD } from '../../model/terms.js';
import type { Directive, Piece, PredicateSyntax, StatementSyntax, SyntaxTree, TermSyntax } from './syntax.js';

const MAX_BRACKET_DEPTH = 200;

type PositionedToken = Required<Token> & {
  readonly start: number;
  readonly end: number;
  readonly endLine?: number;
};

/** Parses Turtle into a tree that keeps every character. n3 checks the grammar and reads the tokens. */
export function parseTree(text: string, file?: string): SyntaxTree {
  try {
    new Parser({ format: 'text/turtle' }).parse(text);
  } catch (error) {
    const line = (error as { context?: { line?: number } }).context?.line;
    throw new InputError(messageOf(error).replace(/ on line \d+\.$/, ''), { file, line });
  }
  return new TreeParser(text, file).tree();
}

class TreeParser {
  private readonly tokens: PositionedToken[];
  private readonly pieces: Piece[] = [];
  private readonly prefixes = new Map<string, string>();
  private base: string | undefined;
  private position = 0;
  private blanks = 0;

  constructor(
    text: string,
    private readonly file: string | undefined,
  ) {
    this.tokens = new Lexer({ n3: false }).tokenize(text) as PositionedToken[];
    const lineStarts = [0, 0, ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    let from = 0;
    for (const [index, { type, line, start, end, endLine = line }] of this.tokens.entries()) {
      const at = type === 'eof' ? text.length : (lineStarts[line] ?? 0) + start;
      const gap = text.slice(from, at);
      const previous = this.pieces.at(-1);
      if (previous) previous.trail = /^[ \t]*#[^\r\n]*/.exec(gap)?.[0] ?? '';
      // The lexer leaves the ^^ out of a datatype's token, so here it counts as part of the space.
      from = type === 'eof' ? at : (lineStarts[endLine] ?? 0) + end;
      const lead = gap.slice(previous?.trail.length ?? 0);
      this.pieces.push({ lead, text: text.slice(at, from), trail: '', index, line });
    }
  }

  tree(): SyntaxTree {
    const statements: SyntaxTree['statements'] = [];
    while (this.token.type !== 'eof') {
      statements.push(/^@?(prefix|base|version)$/i.test(this.token.type) ? this.directive() : this.block());
    }
    return { statements, end: this.take() };
  }

  private get token(): PositionedToken {
    return this.tokens[this.position] as PositionedToken;
  }

  private sees(...types: string[]): boolean {
    return types.includes(this.token.type);
  }

  private take(): Piece {
    return this.pieces[this.position++] as Piece;
  }

  private directive(): Directive {
    const keyword = this.token.type.toLowerCase();
    const pieces = [this.take()];
    const name = this.sees('prefix') ? this.token.value : undefined;
    if (name !== undefined) pieces.push(this.take());
    const iri = this.resolve(this.token.value);
    pieces.push(this.take());
    if (keyword.startsWith('@')) pieces.push(this.take());
    if (keyword.endsWith('base')) this.base = iri;
    if (name === undefined) return { pieces };
    this.prefixes.set(name, iri);
    return { pieces, prefix: [name, iri] };
  }

  private block(): StatementSyntax {
    const subject = this.item(0);
    return { subject, body: { subject: subject.term, properties: this.properties(0), dot: this.take() } };
  }

  private properties(depth: number): PredicateSyntax[] {
    const properties: PredicateSyntax[] = [];
    while (!this.sees('.', ']')) {
      const predicate = this.sees('abbreviation') ? `${RDF}type` : this.iri();
      const verb = this.take();
      const items: TermSyntax[] = [];
      do {
        const item = this.item(depth);
        while (this.sees('~', '{|')) item.close.push(...this.annotation());
        if (this.sees(',')) item.comma = this.take();
        items.push(item);
      } while (items.at(-1)?.comma);
      const semicolons: Piece[] = [];
      while (this.sees(';')) semicolons.push(this.take());
      properties.push({ predicate, verb, items, semicolons });
    }
    return properties;
  }

  private item(depth: number): TermSyntax {
    if (depth > MAX_BRACKET_DEPTH) {
      const where = { file: this.file, line: this.token.line };
      throw new LimitError(`brackets are nested over the limit of ${MAX_BRACKET_DEPTH} deep`, where);
    }
    if (this.sees('literal')) return this.literal();
    if (this.sees('<<', '<<(')) return { term: this.blank(), open: this.bracketed(), close: [] };
    if (!this.sees('[', '(')) {
      const term = this.sees('blank') ? `_:${this.token.value}` : this.iri();
      return { term, open: [this.take()], close: [] };
    }
    const open = this.take();
    const term = this.sees(')') ? `${RDF}nil` : this.blank();
    if (open.text === '[') {
      const body = { subject: term, properties: this.properties(depth + 1) };
      return { term, open: [open], body, close: [this.take()] };
    }
    const members: TermSyntax[] = [];
    while (!this.sees(')')) members.push(this.item(depth + 1));
    return { term, open: [open], members, close: [this.take()] };
  }

  private literal(): TermSyntax {
    let term = `"${this.token.value}"`;
    let datatype = this.token.prefix;
    const open = [this.take()];
    while (this.sees('langcode', 'dircode', 'type', 'typeIRI')) {
      if (this.sees('type', 'typeIRI')) datatype = this.iri();
      else term += (this.sees('langcode') ? '@' : '--') + this.token.value.toLowerCase();
      open.push(this.take());
    }
    return { term: datatype && datatype !== `${XSD}string` ? `${term}^^${datatype}` : term, open, close: [] };
  }

  /** RDF 1.2 annotations and quoted triples mean nothing in a profile. They are carried along unread. */
  private annotation(): Piece[] {
    if (this.sees('{|')) return this.bracketed();
    const tilde = this.take();
    return this.sees('IRI', 'prefixed', 'blank', '[') ? [tilde, ...this.bracketed()] : [tilde];
  }

  private bracketed(): Piece[] {
    const pieces: Piece[] = [];
    let depth = 0;
    do {
      if (this.sees('<<', '<<(', '{|', '[')) depth++;
      if (this.sees('>>', ')>>', '|}', ']')) depth--;
      pieces.push(this.take());
    } while (depth > 0);
    return pieces;
  }

  private iri(): Term {
    const { prefix, value } = this.token;
    if (this.sees('IRI', 'typeIRI')) return this.resolve(value);
    if (this.sees('prefixed', 'type')) return this.prefixes.get(prefix) + value;
    throw new InputError('this is not plain Turtle, so it cannot be edited', {
      file: this.file,
      line: this.token.line,
    });
  }

  private resolve(iri: string): string {
    if (this.base === undefined || /^[a-z][\w+.-]*:/i.test(iri)) return iri;
    return new Parser({ baseIRI: this.base }).parse(`<${iri}> a [] .`)[0]?.subject.value ?? iri;
  }

  /** No written label has a bracket, so these cannot clash with one. */
  private blank(): Term {
    return `_:[${this.blanks++}]`;
  }
}
