import { parse } from 'jsonc-parser';
import * as z from 'zod';
import { scanJson } from '../../formats/json-syntax.js';
import { parseDurationMs } from '../../formats/units.js';
import { InputError, messageOf } from '../../model/errors.js';
import { KiB } from '../../model/limits.js';
import { namespaceOf, parseTerm } from '../../model/terms.js';
import { didYouMean } from '../../util/text.js';
import { UrlTemplate } from './url-template.js';

export const MAX_SOURCE_FILE_BYTES = 64 * KiB;
const DEFAULT_TTL = '5m';

const schema = z.strictObject({
  url: z.string(),
  subject: z.string().optional(),
  values: z.record(z.string(), z.array(z.string())).optional(),
  headers: z
    .record(
      z.string().regex(/^[\w-]+$/),
      z.string().regex(/^[ -~]*$/, 'a header may hold only printable ASCII'),
    )
    .optional(),
  format: z.enum(['json', 'rdf']).optional(),
  base: z.url('give a whole IRI, such as https://example.org/data').optional(),
  ttl: z.string().optional(),
});

export interface HttpSourceConfig {
  readonly template: UrlTemplate;
  /** Of the subjects, and of the predicates made from JSON. Empty for an RDF document with no `subject`. */
  readonly namespace: string;
  readonly headers: Readonly<Record<string, string>>;
  /** By the reply's content type if not given. */
  readonly format: 'json' | 'rdf' | undefined;
  /** What relative IRIs in RDF are resolved against. */
  readonly base: string | undefined;
  /** For replies that do not say how long they last. */
  readonly ttlMs: number;
}

export function httpSourceConfig(fields: unknown): HttpSourceConfig {
  const checked = schema.safeParse(fields);
  if (!checked.success) throw new InputError(describe(checked.error.issues));
  const { url, values = {}, headers = {}, format, base, ttl = DEFAULT_TTL } = checked.data;
  const subject = parseTerm(checked.data.subject) ?? undefined;
  if (format === 'json' && !subject) throw new InputError('a JSON source needs a "subject" for its triples');
  return {
    template: new UrlTemplate(url, subject, values),
    namespace: namespaceOf(subject?.split('{')[0] ?? ''),
    headers,
    format,
    base,
    ttlMs: parseDurationMs(ttl),
  };
}

function describe(issues: readonly z.core.$ZodIssue[]): string {
  const [unknown] = issues.flatMap((issue) => (issue.code === 'unrecognized_keys' ? issue.keys : []));
  if (unknown) return `a source has no "${unknown}"${didYouMean(unknown, Object.keys(schema.shape))}`;
  return `${issues[0]?.path.join('.') || 'the source'} is wrong: ${issues[0]?.message}`;
}

export function readHttpSource(text: string, file: string): HttpSourceConfig {
  const lenient = { allowTrailingComma: true };
  scanJson(text, file, lenient);
  try {
    return httpSourceConfig(parse(text, [], lenient));
  } catch (error) {
    throw new InputError(messageOf(error), { file });
  }
}
