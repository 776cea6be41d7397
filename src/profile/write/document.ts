import { type Prefixes, type Quad, RDF, type Term } from '../../model/terms.js';
import { Composer, type Description, type Value } from './compose.js';
import { parseTree } from './parse.js';
import { render } from './render.js';
import {
  type Body,
  indentOf,
  isLive,
  type PredicateSyntax,
  piece,
  type SyntaxTree,
  type TermSyntax,
} from './syntax.js';

const INDENT = '  ';

interface TripleSyntax {
  readonly body: Body;
  readonly property: PredicateSyntax;
  readonly item: TermSyntax;
}

/**
 * A Turtle text that is edited by its triples. Whatever an edit does not touch stays character for character,
 * and no comment is ever dropped. Blank node labels hold for this object only.
 */
export class TurtleDocument {
  private readonly tree: SyntaxTree;
  private readonly newline: string;
  private readonly composer: Composer;
  private readonly bodies = new Map<Term, Body[]>();
  private readonly usesOfObject = new Map<Term, TripleSyntax[]>();
  private readonly listQuads: [Quad, line: number, member: TermSyntax][] = [];
  /** The prefixes that mean one thing throughout the text, and so can be used anywhere in it. */
  private readonly safePrefixes = new Map<string, string>();
  private readonly declared = new Map<string, string>();

  constructor(text: string, file?: string) {
    this.tree = parseTree(text.replace(/^\uFEFF/, ''), file);
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
    this.composer = new Composer(this.safePrefixes, this.newline);
    for (const statement of this.tree.statements) {
      if (!('pieces' in statement)) {
        this.indexItem(statement.subject);
        this.indexBody(statement.body);
      } else if (statement.prefix) {
        const [name, iri] = statement.prefix;
        if (this.bodies.size === 0) this.safePrefixes.set(name, iri);
        else if (this.safePrefixes.get(name) !== iri) this.safePrefixes.delete(name);
        this.declared.set(name, iri);
      }
    }
  }

  get prefixes(): Prefixes {
    return Object.fromEntries(this.declared);
  }

  /** The triples, each with the line that it had in the original text; 0 for a new one. */
  get rdf(): { quads: Quad[]; lines: number[]; prefixes: Prefixes } {
    const found = [...this.bodies.keys()]
      .flatMap((subject) => this.uses(subject))
      .map(({ body, property, item }): [Quad, number] => [
        [body.subject, property.predicate, item.term],
        item.open[0]?.line ?? 0,
      ])
      .concat(this.listQuads.flatMap(([quad, line, member]) => (member.removed ? [] : [[quad, line]])))
      .sort((a, b) => a[1] - b[1]);
    return {
      quads: found.map(([quad]) => quad),
      lines: found.map(([, line]) => line),
      prefixes: this.prefixes,
    };
  }

  /** Where the original text first says something of a subject. */
  lineOf(subject: Term): number | undefined {
    return this.uses(subject)[0]?.property.verb.line;
  }

  objects(subject: Term, predicate: Term): Term[] {
    return this.uses(subject, predicate).map(({ item }) => item.term);
  }

  predicates(subject: Term): Term[] {
    return [...new Set(this.uses(subject).map(({ property }) => property.predicate))];
  }

  subjects(predicate: Term, object?: Term): Term[] {
    if (object === undefined)
      return [...this.bodies.keys()].filter((each) => this.uses(each, predicate).length > 0);
    return this.referrers(object).flatMap(([subject, via]) => (via === predicate ? [subject] : []));
  }

  /** The subject and predicate of each triple that has this object. */
  referrers(object: Term): [subject: Term, predicate: Term][] {
    return (this.usesOfObject.get(object) ?? [])
      .filter(({ item }) => !item.removed)
      .map(({ body, property }) => [body.subject, property.predicate]);
  }

  /** Makes these the only values. Those that are there already stay as they are spelt. */
  set(subject: Term, predicate: Term, values: readonly Value[]): void {
    const old = this.uses(subject, predicate);
    const had = new Set<Value>(old.map(({ item }) => item.term));
    const wanted = new Set(values);
    for (const value of wanted) if (!had.has(value)) this.add(subject, predicate, value);
    for (const { item } of old) if (!wanted.has(item.term)) this.drop(item);
  }

  /** Adds a value beside the others of its kind, and gives its term. */
  add(subject: Term, predicate: Term, value: Value): Term {
    const bodies = this.bodies.get(subject) ?? [];
    const body =
      bodies.find(({ properties }) => properties.some((each) => each.predicate === predicate)) ??
      bodies.find(({ properties }) => properties.some(isLive)) ??
      bodies[0];
    if (!body) {
      this.append({ id: subject, properties: [[predicate, [value]]] });
      return this.objects(subject, predicate)[0] as Term;
    }
    const indent = indentOf(body) ?? INDENT;
    let property = body.properties.findLast((each) => each.predicate === predicate);
    if (property) {
      const lead = isLive(property) ? this.composer.gap(value, indent) : ' ';
      property.items.push(this.composer.item(value, lead, indent));
    } else {
      const lead =
        indentOf(body) !== undefined || body.dot ? (body.dot?.trail ?? '') + this.newline + indent : ' ';
      if (body.dot) body.dot.trail = '';
      property = this.composer.property(predicate, [value], lead, indent);
      body.properties.push(property);
    }
    const item = property.items.at(-1) as TermSyntax;
    this.indexUse({ body, property, item });
    return item.term;
  }

  /** Puts a value where another stands. */
  replace(subject: Term, predicate: Term, old: Term, value: Value): void {
    for (const { body, property, item } of this.uses(subject, predicate)) {
      if (item.term !== old) continue;
      const space = /(\r?\n)?[ \t]*$/.exec(item.open[0]?.lead ?? '')?.[0] ?? '';
      const next = this.composer.item(value, space, indentOf(body) ?? INDENT);
      property.items.splice(property.items.indexOf(item) + 1, 0, next);
      this.indexUse({ body, property, item: next });
      this.drop(item);
    }
  }

  /** Removes a triple. An object written in place as `[ … ]` goes with it. */
  remove(subject: Term, predicate: Term, object: Term): void {
    for (const { item } of this.uses(subject, predicate)) if (item.term === object) this.drop(item);
  }

  /** Removes all that is said of a node, and every reference to it. */
  removeNode(node: Term): void {
    for (const { item } of [...this.uses(node), ...(this.usesOfObject.get(node) ?? [])]) this.drop(item);
  }

  /** Moves a node that is written in place to a statement of its own, so that it outlasts its one reference. */
  detach(node: Term): void {
    const item = this.usesOfObject.get(node)?.[0]?.item;
    const [open, close] = [item?.open[0], item?.close[0]];
    if (!item?.body?.properties.length || !open || !close) return;
    let count = 1;
    while (this.bodies.has(`_:n${count}`) || this.usesOfObject.has(`_:n${count}`)) count++;
    const label = `_:n${count}`;
    this.bodies.set(label, []);
    const subject = { term: node, open: [piece(this.leadAtEnd(), label)], close: [] };
    const dot = { ...piece(close.lead.includes('#') ? close.lead : ' ', '.'), trail: close.trail };
    this.tree.statements.push({ subject, body: { ...item.body, dot } });
    item.open = [{ ...piece(open.lead, label), trail: open.trail }];
    item.body = undefined;
    item.close.shift();
  }

  /** Adds a statement at the end, under a comment if one is given, and gives its subject. */
  append(description: Description, comment?: string): Term {
    const remark = comment?.split(/[\r\n]+/).map((line) => `# ${line}${this.newline}`) ?? [];
    const block = this.composer.block(description, this.leadAtEnd() + remark.join(''));
    this.tree.statements.push(block);
    this.indexBody(block.body);
    return block.subject.term;
  }

  /** Declares a prefix, unless its name is taken or its IRI has one. */
  declare(name: string, iri: string): void {
    if (this.declared.has(name) || [...this.safePrefixes.values()].includes(iri)) return;
    const { statements, end } = this.tree;
    const firstBlock = statements.findIndex((statement) => !('pieces' in statement));
    const position = firstBlock < 0 ? statements.length : firstBlock;
    let lead = this.newline;
    if (position === 0) {
      // At the very top, it goes below the file's opening comments.
      const first = (statements[0] && 'subject' in statements[0] && statements[0].subject.open[0]) || end;
      lead = first.lead.trim() === '' ? '' : first.lead.trimEnd() + this.newline;
      first.lead = this.newline.repeat(first === end ? 1 : 2);
    }
    statements.splice(position, 0, { pieces: [piece(lead, `@prefix ${name}: <${iri}> .`)] });
    this.declared.set(name, iri);
    this.safePrefixes.set(name, iri);
  }

  toString(): string {
    return render(this.tree, this.newline);
  }

  /** The space before a new last statement, which takes over the comments at the end of the text. */
  private leadAtEnd(): string {
    const { statements, end } = this.tree;
    const above = end.lead.trimEnd();
    end.lead = this.newline;
    return above + (statements.length > 0 || above !== '' ? this.newline.repeat(2) : '');
  }

  private uses(subject: Term, predicate?: Term): TripleSyntax[] {
    return (this.bodies.get(subject) ?? []).flatMap((body) =>
      body.properties
        .filter((property) => predicate === undefined || property.predicate === predicate)
        .flatMap((property) =>
          property.items.filter((item) => !item.removed).map((item) => ({ body, property, item })),
        ),
    );
  }

  private drop(item: TermSyntax): void {
    item.removed = true;
    for (const member of item.members ?? []) this.drop(member);
    for (const { items } of item.body?.properties ?? []) for (const each of items) this.drop(each);
  }

  private indexBody(body: Body): void {
    push(this.bodies, body.subject, body);
    for (const property of body.properties)
      for (const item of property.items) this.indexUse({ body, property, item });
  }

  private indexUse(use: TripleSyntax): void {
    push(this.usesOfObject, use.item.term, use);
    this.indexItem(use.item);
  }

  private indexItem({ term, body, members = [] }: TermSyntax): void {
    if (body) this.indexBody(body);
    const cell = (index: number): Term => (index === members.length ? `${RDF}nil` : `${term}${index || ''}`);
    for (const [index, member] of members.entries()) {
      const line = member.open[0]?.line ?? 0;
      this.listQuads.push(
        [[cell(index), `${RDF}first`, member.term], line, member],
        [[cell(index), `${RDF}rest`, cell(index + 1)], line, member],
      );
      this.indexItem(member);
    }
  }
}

function push<T>(map: Map<Term, T[]>, key: Term, value: T): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}
