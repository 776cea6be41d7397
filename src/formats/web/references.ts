import { plainUrl } from '../page-url.js';

/** How a page uses an address, which settles how the response is searched for more. A `link` is only followed. */
export type Role = 'document' | 'style' | 'script' | 'asset' | 'link';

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
  resolve(base: string, charset = 'utf-8'): Reference[] {
    return [...this.written].flatMap(([role, addresses]) =>
      [...addresses].flatMap((address) => {
        const url = resolveUrl(withLegacyQuery(address, charset), base);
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

/** A browser encodes a query in the document's own character set. This does so for the sets of one byte. */
export function withLegacyQuery(address: string, charset: string): string {
  if (!/^(windows|iso-8859|koi8)/.test(charset) || !/\P{ASCII}/u.test(address)) return address;
  const upperHalf = decodeAs(
    charset,
    Uint8Array.from({ length: 128 }, (_, index) => 128 + index),
  );
  return address.replace(/\?.*/, (query) =>
    query.replace(/\P{ASCII}/gu, (character) => {
      const index = upperHalf.indexOf(character);
      return index < 0
        ? `%26%23${character.codePointAt(0)}%3B`
        : `%${(128 + index).toString(16).toUpperCase()}`;
    }),
  );
}

export function decodeAs(charset: string, bytes: Uint8Array): string {
  const decoder = new TextDecoder(charset);
  // Unless it streams, Node 20 reads Windows-1252 as Latin-1.
  return charset === 'utf-8'
    ? decoder.decode(bytes)
    : decoder.decode(bytes, { stream: true }) + decoder.decode();
}
