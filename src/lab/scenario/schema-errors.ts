import { z } from 'zod';
import { didYouMean } from '../../util/text.js';

export type ValuePath = readonly PropertyKey[];

const KINDS: Readonly<Record<string, string>> = {
  array: 'a list',
  object: 'a set of keys and values',
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

/** Puts what zod found into a sentence with the fix, and says which value it is about. */
export function explainIssue(
  issue: z.core.$ZodIssue,
  schema: z.ZodType,
): { path: ValuePath; problem: string } {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys') {
    const [key = ''] = issue.keys;
    const known = keysAt(schema, path);
    const hint =
      didYouMean(key, known) || (known.length > 0 ? `; the keys here are ${known.join(', ')}` : '');
    return { path: [...path, key], problem: `there is no key "${key}"${hint}` };
  }
  const name = path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .slice(1);
  return { path, problem: `"${name}"${describe(issue)}` };
}

function describe(issue: z.core.$ZodIssue): string {
  if (issue.code !== 'custom' && issue.input === undefined) return ' is missing; add it';
  switch (issue.code) {
    case 'invalid_type':
      return ` must be ${KINDS[issue.expected] ?? issue.expected}`;
    case 'invalid_value':
      return ` must be one of ${issue.values.join(', ')}`;
    case 'too_small':
      if (issue.origin !== 'number') return ' is empty; fill it in';
      return ` must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
    case 'too_big':
      return issue.origin === 'number'
        ? ` must be at most ${issue.maximum}`
        : ` is longer than the limit of ${issue.maximum}`;
    default:
      return `: ${issue.message}`;
  }
}

function keysAt(schema: z.core.$ZodType | undefined, path: ValuePath): string[] {
  if (schema instanceof z.ZodPipe) return keysAt(schema.in, path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodUnion)
    return [...new Set(schema.options.flatMap((option) => keysAt(option, path)))];
  if (schema instanceof z.ZodObject) {
    return path.length === 0
      ? Object.keys(schema.shape)
      : keysAt(schema.shape[String(path[0])], path.slice(1));
  }
  const { innerType } = (schema?._zod.def ?? {}) as { innerType?: z.core.$ZodType };
  return innerType ? keysAt(innerType, path) : [];
}
