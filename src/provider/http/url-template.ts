import { InputError } from '../../model/errors.js';
import type { Query } from '../../model/query.js';
import type { Term } from '../../model/terms.js';

export const MAX_VALUE_CHARACTERS = 128;
const MAX_VARIABLES = 8;
const VARIABLE = /\{(\w+)\}/g;
// Nothing here can end a segment or a parameter, even on a server that decodes twice.
const SAFE_VALUE = /^[\p{L}\p{N}_-][\p{L}\p{M}\p{N} _.,~-]*(?<![. ])$/u;

function variablesOf(template: string): string[] {
  return Array.from(template.matchAll(VARIABLE), ([, name]) => name as string);
}

/** Turns a query into a URL. A query fills in plain words and numbers, and only where the template leaves gaps. */
export class UrlTemplate {
  readonly origin: string;
  readonly host: string;
  /** Whether the URL takes the point of the query. */
  readonly located: boolean;
  private readonly names: readonly string[];
  private readonly pattern: RegExp | undefined;

  constructor(
    private readonly url: string,
    private readonly subject: Term | undefined,
    private readonly values: Readonly<Record<string, readonly string[]>>,
  ) {
    const origin = /^https?:\/\/[^/?#{}\\@]+(?=[/?]|$)/i.exec(url)?.[0];
    if (!origin || !URL.canParse(origin)) {
      throw new InputError(
        '"url" starts with http:// or https:// and a host, with no {variable} or password in it',
      );
    }
    this.origin = new URL(origin).origin;
    this.host = new URL(origin).host;
    this.names = variablesOf(subject ?? '');
    const free = variablesOf(url).filter((name) => !this.names.includes(name));
    const unbound = free.find((name) => name !== 'lat' && name !== 'lon');
    if (unbound)
      throw new InputError(`{${unbound}} is in "url" but not in "subject", so no query could fill it`);
    const unused = Object.keys(values).find((name) => !this.names.includes(name));
    if (unused) throw new InputError(`"values" lists "${unused}", but "subject" has no {${unused}}`);
    if (this.names.length > MAX_VARIABLES || /\}[^/#:]*\{/.test(subject ?? '')) {
      throw new InputError(`"subject" takes at most ${MAX_VARIABLES} variables, with a / between them`);
    }
    this.located = free.length > 0;
    const fixed = subject?.split(/\{\w+\}/).map((part) => part.replace(/[^\w]/g, '\\$&'));
    this.pattern = fixed && new RegExp(`^${fixed.join('([^/#:]+)')}$`);
  }

  /** Undefined if the query is not for this source, or would put anything but a plain value in the URL. */
  fill(query: Query): { url: string; subject: Term | undefined } | undefined {
    const subject = query.subject ?? (this.names.length === 0 ? this.subject : undefined);
    const matched = this.pattern ? this.pattern.exec(subject ?? '') : [];
    if (!matched || (query.place?.kind ?? 'none') !== (this.located ? 'at' : 'none')) return undefined;
    const bound = new Map<string, string>();
    if (query.place?.kind === 'at') {
      for (const name of ['lat', 'lon'] as const) bound.set(name, query.place.at[name].toFixed(4));
    }
    for (const [index, name] of this.names.entries()) {
      const value = safeValue(matched[index + 1] ?? '');
      if (value === undefined) return undefined;
      if (Object.hasOwn(this.values, name) && !this.values[name]?.includes(value)) return undefined;
      bound.set(name, value);
    }
    const url = this.url.replace(VARIABLE, (_, name: string) => encodeURIComponent(bound.get(name) ?? ''));
    return { url, subject: this.pattern && subject };
  }
}

function safeValue(encoded: string): string | undefined {
  try {
    const value = decodeURIComponent(encoded);
    return value.length <= MAX_VALUE_CHARACTERS && SAFE_VALUE.test(value) && !value.includes('..')
      ? value
      : undefined;
  } catch {
    return undefined;
  }
}
