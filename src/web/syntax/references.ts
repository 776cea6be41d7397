import { plainUrl } from '../../formats/page-url.js';
import { asRequested } from './charset.js';

/**
 * How a page uses an address, which settles how the response is searched for more. A `link` is only followed, and a
 * `guess` is a name in a script, which may well be no file at all.
 */
export type Role = 'document' | 'style' | 'script' | 'asset' | 'link' | 'guess';

export interface Reference {
  readonly url: string;
  readonly role: Role;
}

/** An address as it stands in a text, from `start` up to `end`. */
export interface WrittenUrl {
  readonly url: string;
  readonly role: Role;
  readonly start: number;
  readonly end: number;
}

export type OnReference = (written: string, role: Role) => void;

/** Gathers the addresses in one file, each once. They are resolved at the end, since `<base>` may come late. */
export class ReferenceList {
  private readonly written = new Map<Role, Set<string>>();

  readonly add: OnReference = (written, role) => {
    const hash = written.indexOf('#');
    const address = (hash < 0 ? written : written.slice(0, hash)).trim();
    if (address === '' || address.startsWith('data:')) return;
    this.written.set(role, (this.written.get(role) ?? new Set<string>()).add(address));
  };

  /** Those on the web, as a browser asks for them from a file in this character set. */
  resolve(base: string, charset: string | undefined): Reference[] {
    return [...this.written].flatMap(([role, addresses]) =>
      [...addresses].flatMap((address) => {
        const url = resolveUrl(asRequested(address, charset), base);
        return url === undefined ? [] : { url, role };
      }),
    );
  }
}

/** Undefined for anything but an http or https address. A name and password in it are dropped. */
export function resolveUrl(address: string, base: string): string | undefined {
  try {
    const url = new URL(address, base);
    if (url.username || url.password) url.username = url.password = '';
    return url.protocol === 'http:' || url.protocol === 'https:' ? plainUrl(url) : undefined;
  } catch {
    return undefined;
  }
}

/** With its `#`, or empty. */
export function fragmentOf(address: string): string {
  return /#.*/s.exec(address)?.[0] ?? '';
}
