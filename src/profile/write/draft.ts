import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { DP, isLiteral, literal, type Term, WGS84 } from '../../model/terms.js';
import { profileFromRdf, type ReadProfile } from '../from-rdf.js';
import type { Profile } from '../model.js';
import { type ProfileProblem, refusalOf } from '../read.js';
import { type ClassName, dp, type Property, predicateFor, propertyOf } from '../vocabulary.js';
import type { Description, Value } from './compose.js';
import { TYPE } from './describe.js';
import { TurtleDocument } from './document.js';

export type NamedClass = 'Activity' | 'Place';

const LINKS: Partial<Record<Property, ClassName>> = { activity: 'Activity', place: 'Place', slot: 'Slot' };

export class FaultyProfileError extends InputError {
  constructor(
    readonly problems: readonly ProfileProblem[],
    file: string | undefined,
  ) {
    const { problem, line } = refusalOf(problems, file);
    super(problem, { file, line });
  }
}

/** A profile's Turtle, changed in the vocabulary's terms however the file spells them. */
export class Draft {
  readonly document: TurtleDocument;
  /** As it was before any change. */
  readonly profile: Profile;
  private readonly read: ReadProfile;
  private readonly named = new Map<string, Set<Term>>();

  constructor(
    readonly text: string,
    file?: string,
  ) {
    this.document = new TurtleDocument(text, file);
    this.read = profileFromRdf(this.document.rdf);
    if (!this.read.profile) throw new FaultyProfileError(this.read.problems, file);
    this.profile = this.read.profile;
    for (const { term, className, name } of this.read.named) {
      const key = className + normalName(name);
      this.named.set(key, (this.named.get(key) ?? new Set<Term>()).add(term));
    }
  }

  /** Whether the text describes nothing yet. */
  get isEmpty(): boolean {
    return this.read.nodes.size === 0;
  }

  /** The node that the profile or one of its statements came from. */
  nodeOf(statement: object): Term | undefined {
    return this.read.nodes.get(statement);
  }

  /** The profile's own node, which is made if the file has none. */
  owner(zone = this.profile.zone): Term {
    return (
      this.nodeOf(this.profile) ??
      this.append({
        properties: [
          [TYPE, [dp('Profile')]],
          [dp('zone'), [literal(zone)]],
        ],
      })
    );
  }

  /** Every node and quoted name that stands for an activity or a place. */
  aliases(className: NamedClass, name: string): Term[] {
    return [...(this.named.get(className + normalName(name)) ?? [])];
  }

  /** The term to point at it with: its IRI if it has one, else its name in quotes. */
  readonly refer = (className: NamedClass, name: string): Term =>
    this.aliases(className, name).find((term) => !isLiteral(term) && !term.startsWith('_:')) ?? literal(name);

  values(node: Term, property: Property): Term[] {
    return this.spellings(node, property).flatMap((predicate) => this.document.objects(node, predicate));
  }

  /** The nodes that point at this one by the property. */
  referrers(node: Term, property: Property): Term[] {
    return this.document
      .referrers(node)
      .flatMap(([subject, via]) => (propertyOf(via) === property ? [subject] : []));
  }

  add(node: Term, property: Property, value: Value): void {
    const predicate = this.spellings(node, property)[0] ?? predicateFor(property);
    this.declareFor({ properties: [[predicate, [value]]] });
    this.document.add(node, predicate, value);
  }

  set(node: Term, property: Property, values: readonly Term[]): void {
    const old = this.values(node, property);
    for (const value of values) if (!old.includes(value)) this.add(node, property, value);
    for (const value of old) if (!values.includes(value)) this.unlink(node, property, value);
  }

  /** Puts a value in the place of another, under the same predicate. */
  replace(node: Term, property: Property, old: Term, value: Value): void {
    if (typeof value !== 'string') this.declareFor(value);
    for (const predicate of this.spellings(node, property))
      this.document.replace(node, predicate, old, value);
  }

  /** Removes one value. An activity, place or slot that it pointed at stays in the profile. */
  unlink(node: Term, property: Property, value: Term): void {
    const className = LINKS[property];
    if (className && this.document.predicates(value).length > 0) {
      if (this.document.objects(value, TYPE).length === 0) {
        this.document.declare('dp', DP);
        this.document.add(value, TYPE, dp(className));
      }
      this.document.detach(value);
    }
    for (const predicate of this.spellings(node, property)) this.document.remove(node, predicate, value);
  }

  remove(node: Term): void {
    for (const property of Object.keys(LINKS) as Property[]) this.set(node, property, []);
    this.document.removeNode(node);
  }

  append(description: Description, comment?: string): Term {
    this.declareFor(description);
    return this.document.append(description, comment);
  }

  /** The profile as it now stands. A change that would leave a mistake in it is refused. */
  finish(): Draft {
    try {
      return new Draft(this.document.toString());
    } catch (error) {
      // The line would be one of a text that nobody has seen.
      throw error instanceof FaultyProfileError ? new InputError(error.problems[0]?.message ?? '') : error;
    }
  }

  private spellings(node: Term, property: Property): Term[] {
    return this.document.predicates(node).filter((predicate) => propertyOf(predicate) === property);
  }

  private declareFor({ properties }: Description): void {
    for (const [predicate, values] of properties) {
      if (values.length > 0 && predicate.startsWith(DP)) this.document.declare('dp', DP);
      if (values.length > 0 && predicate.startsWith(WGS84)) this.document.declare('geo', WGS84);
      for (const value of values) if (typeof value !== 'string') this.declareFor(value);
    }
  }
}
