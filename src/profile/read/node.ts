import { localNameOf } from '../../formats/rdf/base.js';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import { isLiteral, type Term, textOf } from '../../model/terms.js';
import { toNfc } from '../../util/text.js';
import { CLASSES, type ClassName, type Property } from '../vocabulary.js';

export const MAX_PROBLEMS = 100;

export interface ProfileProblem {
  readonly line: number;
  readonly message: string;
}

export class ProblemList {
  private readonly found = new Map<string, ProfileProblem>();

  get full(): boolean {
    return this.found.size >= MAX_PROBLEMS;
  }

  add(line: number, message: string): void {
    if (!this.full) this.found.set(`${line} ${message}`, { line, message });
  }

  /** Runs `read`, and notes a refusal as a problem at the line. */
  attempt<T>(line: number, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.add(line, error.problem);
      return undefined;
    }
  }

  list(): ProfileProblem[] {
    return [...this.found.values()].sort((a, b) => a.line - b.line);
  }
}

export interface PropertyValue {
  readonly term: Term;
  readonly line: number;
  readonly predicate: Term;
  /** False if the predicate is borrowed from a general vocabulary. */
  readonly own: boolean;
}

/** All that a file says of one subject. A value that cannot be read is noted as a problem and left out. */
export class ProfileNode {
  className: ClassName | undefined;
  /** Set once a misspelling is reported, since that also explains whatever is missing. */
  misspelt = false;
  readonly values = new Map<Property, PropertyValue[]>();

  constructor(
    readonly term: Term,
    public line: number,
    readonly problems: ProblemList,
  ) {}

  add(property: Property, value: PropertyValue): void {
    const values = this.values.get(property);
    if (values) values.push(value);
    else this.values.set(property, [value]);
  }

  has(property: Property): boolean {
    return this.values.has(property);
  }

  all(property: Property): readonly PropertyValue[] {
    return this.values.get(property) ?? [];
  }

  one(property: Property): PropertyValue | undefined {
    const values = this.all(property);
    const other = values.find(({ term }) => term !== values[0]?.term);
    if (other) this.problems.add(other.line, `"${property}" is given more than once; keep one`);
    return values[0];
  }

  read<T>(property: Property, parse: (text: string) => T): T | undefined {
    const value = this.one(property);
    return value && this.problems.attempt(value.line, () => parse(textOf(value.term).trim()));
  }

  readAll<T>(property: Property, parse: (text: string, term: Term) => T): T[] {
    return this.all(property)
      .map(({ term, line }) => this.problems.attempt(line, () => parse(textOf(term).trim(), term)))
      .filter((each) => each !== undefined);
  }

  text(property: Property): string | undefined {
    return this.read(property, (text) => text || undefined);
  }

  /** A name may come in several languages or vocabularies; the first in the profile's own is taken. */
  name(): string | undefined {
    const names = this.all('name').filter(({ term }) => isLiteral(term));
    const name = names.find(({ own }) => own) ?? names[0];
    return (name && toNfc(textOf(name.term).trim())) || undefined;
  }

  /** The end of its IRI, for a node that is given no name. */
  shortName(): string | undefined {
    return this.term.startsWith('_:') || isLiteral(this.term)
      ? undefined
      : toNfc(localNameOf(this.term)) || undefined;
  }

  number(property: Property, min: number, max: number): number | undefined {
    return this.read(property, (text) => {
      const value = /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
      if (value >= min && value <= max) return value;
      throw new InputError(`"${property}" must be a number from ${min} to ${max}, not "${text}"`);
    });
  }

  flag(property: Property): boolean {
    const parse = (text: string): boolean => {
      if (/^(true|false|yes|no|1|0)$/i.test(text)) return /^[ty1]/i.test(text);
      throw new InputError(`"${property}" must be true or false, not "${text}"`);
    };
    return this.read(property, parse) ?? false;
  }

  point(): Point | undefined {
    const [lat, lon] = [this.number('lat', -90, 90), this.number('long', -180, 180)];
    if (this.has('lat') !== this.has('long')) this.lacks('a point needs both "lat" and "long"');
    return lat === undefined || lon === undefined ? undefined : { lat, lon };
  }

  confidence(): { confidence?: number } {
    return optional('confidence', this.number('confidence', 0, 1));
  }

  lacks(message: string): undefined {
    if (!this.misspelt) this.problems.add(this.line, message);
    return undefined;
  }

  /** Reports each property that its class does not take. */
  checkProperties(className: ClassName): void {
    const allowed: readonly Property[] = CLASSES[className];
    for (const [property, values] of this.values) {
      const value = allowed.includes(property) ? undefined : values.find(({ own }) => own);
      if (!value) continue;
      const homes = Object.entries(CLASSES).filter(([, each]) => each.some((name) => name === property));
      const where = homes.map(([name]) => name).join(' or ');
      this.problems.add(
        value.line,
        `"${property}" belongs on the class ${where}, but this is of class ${className}`,
      );
    }
  }
}

/** An object to spread, which leaves the key out if there is no value. */
export function optional<Key extends string, T>(key: Key, value: T | undefined): { [key in Key]?: T } {
  return value === undefined ? {} : ({ [key]: value } as { [key in Key]: T });
}

/** An object to spread, which leaves the key out if the list is empty. */
export function listed<Key extends string, T>(key: Key, values: readonly T[]): { [key in Key]?: T[] } {
  return optional(key, values.length > 0 ? [...new Set(values)] : undefined);
}
