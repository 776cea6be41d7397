import {
  type Body,
  isLive,
  type Piece,
  piece,
  type StatementSyntax,
  type SyntaxTree,
  type TermSyntax,
} from './syntax.js';

/** Spells a tree. What was removed is left out, all but its comments. */
export function render(tree: SyntaxTree, newline: string): string {
  const out = new Output(newline);
  for (const statement of tree.statements) {
    if ('pieces' in statement) out.put(statement.pieces, true);
    else block(out, statement);
  }
  return out.finish(tree.end);
}

function block(out: Output, { subject, body: rest }: StatementSyntax): void {
  const says = [rest, subject.body].some((each) => each?.properties.some(isLive));
  const live = says || (rest.properties.length === 0 && !subject.body);
  item(out, subject, live);
  body(out, rest, live);
  out.put([rest.dot], live);
}

function body(out: Output, { properties }: Body, live: boolean): void {
  const lastLive = properties.findLastIndex(isLive);
  for (const [index, property] of properties.entries()) {
    const shown = live && isLive(property);
    const lastItem = property.items.findLastIndex((each) => !each.removed);
    out.put([property.verb], shown);
    for (const [position, each] of property.items.entries()) {
      const kept = shown && !each.removed;
      item(out, each, kept);
      out.put([each.comma ?? piece('', ',')], kept && position < lastItem);
    }
    if (index < lastLive && property.semicolons.length === 0) out.put([piece(' ', ';')], shown);
    else out.put(property.semicolons, shown && (index < lastLive || index === properties.length - 1));
  }
}

function item(out: Output, each: TermSyntax, live: boolean): void {
  out.put(each.open, live);
  if (each.body) body(out, each.body, live);
  for (const member of each.members ?? []) item(out, member, live);
  out.put(each.close, live);
}

class Output {
  private readonly parts: string[] = [];
  /** Comments wait here for the end of the line, where they cannot swallow anything. */
  private comments = '';
  private previous: number | undefined = -1;

  constructor(private readonly newline: string) {}

  put(pieces: readonly Piece[], live: boolean): void {
    for (const { lead, text, trail, index } of pieces) {
      if (live) {
        // Tokens that were not neighbours might fuse into one.
        const apart =
          lead === '' && !',]'.includes(text) && this.parts.length > 0 && this.previous !== (index ?? 0) - 1;
        this.space(apart ? ' ' : lead);
        this.parts.push(text);
        this.previous = index;
      } else if (lead.includes('#'))
        this.comment(lead.trimEnd() + /[ \t]*/.exec(lead.slice(lead.trimEnd().length)));
      this.comment(trail);
    }
  }

  finish(end: Piece): string {
    this.space(end.lead);
    return this.parts.join('') + this.comments;
  }

  private space(lead: string): void {
    const lineEnd = lead.search(/[\r\n]/);
    if (lineEnd >= 0 && this.comments !== '') {
      if (lead.slice(0, lineEnd).includes('#')) this.comments += this.newline;
      this.parts.push(this.comments);
      this.comments = '';
    }
    this.parts.push(lead);
  }

  private comment(text: string): void {
    if (text === '') return;
    this.comments += this.comments === '' || /^[ \t]*[\r\n]/.test(text) ? text : this.newline + text;
  }
}
