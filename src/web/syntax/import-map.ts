import * as z from 'zod';
import { resolveUrl } from './references.js';

const specifiers = z.record(z.string(), z.string().nullable().catch(null));
const schema = z.object({
  imports: specifiers.default({}),
  scopes: z.record(z.string(), specifiers).default({}),
});

/** What a `<script type="importmap">` holds. */
export type ImportMap = z.infer<typeof schema>;

/** Whether a module's specifier is an address, and not a bare name that only an import map can resolve. */
export function isAddress(specifier: string): boolean {
  return /^(\.{0,2}\/|https?:)/i.test(specifier);
}

/** Reads a map and puts each address in it through `convert`. Undefined for one that a browser would ignore. */
export function readImportMap(json: string, convert: (address: string) => string): ImportMap | undefined {
  const converted = (specifier: string): string => (isAddress(specifier) ? convert(specifier) : specifier);
  const convertAll = (table: ImportMap['imports']): ImportMap['imports'] =>
    Object.fromEntries(
      Object.entries(table).map(([key, value]) => [converted(key), value && converted(value)]),
    );
  try {
    const { imports, scopes } = schema.parse(JSON.parse(json));
    return {
      imports: convertAll(imports),
      scopes: Object.fromEntries(
        Object.entries(scopes).map(([scope, table]) => [convert(scope), convertAll(table)]),
      ),
    };
  } catch {
    return undefined;
  }
}

/** The address that the module at `importer` gets for a specifier, under maps whose addresses are absolute. */
export function resolveImport(
  specifier: string,
  importer: string,
  maps: readonly ImportMap[],
): string | undefined {
  const url = isAddress(specifier) ? resolveUrl(specifier, importer) : undefined;
  const name = url ?? specifier;
  for (const { imports, scopes } of maps) {
    for (const table of [...matching(scopes, importer).map(([, each]) => each), imports]) {
      const [key, target] = matching(table, name)[0] ?? [];
      if (key !== undefined)
        return target ? resolveUrl(target + name.slice(key.length), importer) : undefined;
    }
  }
  return url;
}

/** The entries for a name and for the folders above it, the closest first. */
function matching<T>(table: Readonly<Record<string, T>>, name: string): [string, T][] {
  return Object.entries(table)
    .filter(([key]) => key === name || (key.endsWith('/') && name.startsWith(key)))
    .sort(([a], [b]) => b.length - a.length);
}
