import { type Node, parseTree } from 'jsonc-parser';
import { scanJson } from '../formats/json-syntax.js';
import { InputError, type InputLocation } from '../model/errors.js';
import { didYouMean } from '../util/text.js';

const KINDS = {
  object: 'an object in { }',
  array: 'a list in [ ]',
  string: 'text in quotes',
  number: 'a number',
};

/** A value in a JSON file, which knows its line and so can refuse itself clearly. */
export class JsonPart {
  private constructor(
    private readonly node: Node,
    private readonly label: string,
    private readonly source: { readonly text: string; readonly file: string },
  ) {}

  /** People edit these files, so comments and trailing commas are allowed. */
  static parse(text: string, file: string): JsonPart {
    const options = { allowTrailingComma: true };
    scanJson(text, file, options);
    return new JsonPart(parseTree(text, [], options) as Node, 'the file', { text, file });
  }

  get type(): Node['type'] {
    return this.node.type;
  }

  get value(): unknown {
    return this.node.value;
  }

  get where(): InputLocation {
    const { text, file } = this.source;
    return { file, line: text.slice(0, this.node.offset).split(/\r\n?|\n/).length };
  }

  fail(problem: string): never {
    throw new InputError(problem, this.where);
  }

  /** Runs `read`, and gives a refusal this part's line. */
  attempt<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError && error.line === undefined
        ? new InputError(error.problem, this.where)
        : error;
    }
  }

  has(key: string): boolean {
    return (
      this.type === 'object' && this.children('object').some(({ children }) => children?.[0]?.value === key)
    );
  }

  fields<Required extends string, Optional extends string = never>(
    required: readonly Required[],
    optional: readonly Optional[] = [],
  ): Record<Required, JsonPart> & Partial<Record<Optional, JsonPart>> {
    const known: readonly string[] = [...required, ...optional];
    const fields: Record<string, JsonPart> = {};
    for (const { children } of this.children('object')) {
      const [key, value] = children as [Node, Node];
      const name = new JsonPart(key, `a key of ${this.label}`, this.source);
      const field = name.choice(known);
      if (field in fields) name.fail(`"${field}" is given twice; keep one`);
      fields[field] = new JsonPart(value, `"${field}"`, this.source);
    }
    for (const key of required) if (!fields[key]) this.fail(`${this.label} has no "${key}"`);
    return fields as Record<Required, JsonPart> & Partial<Record<Optional, JsonPart>>;
  }

  items(label: string): JsonPart[] {
    return this.children('array').map((node) => new JsonPart(node, label, this.source));
  }

  text(): string {
    this.expect('string');
    return (this.value as string).trim() || this.fail(`${this.label} is empty`);
  }

  number(min: number, max: number): number {
    this.expect('number');
    const value = this.value as number;
    return value >= min && value <= max
      ? value
      : this.fail(`${this.label} must be from ${min} to ${max}, not ${value}`);
  }

  choice<Choice extends string>(choices: readonly Choice[]): Choice {
    const text = this.text();
    const hint = (): string => didYouMean(text, choices) || `; use ${choices.join(', ') || 'none'}`;
    return choices.find((each) => each === text) ?? this.fail(`${this.label} cannot be "${text}"${hint()}`);
  }

  private children(type: 'object' | 'array'): Node[] {
    this.expect(type);
    return this.node.children ?? [];
  }

  private expect(type: keyof typeof KINDS): void {
    if (this.type !== type) this.fail(`${this.label} must be ${KINDS[type]}`);
  }
}
