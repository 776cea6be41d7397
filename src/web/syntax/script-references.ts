import { asRequested } from './charset.js';
import { resolveImport } from './import-map.js';
import { type Reference, type Role, resolveUrl } from './references.js';
import type { Scanned } from './scan.js';

/** What the scripts of a file load when they run in a page. For scripts that are written in a page, the two are one. */
export function scriptReferences(file: Scanned, page: Scanned): Reference[] {
  const references: Reference[] = [];
  const add = (url: string | undefined, role: Role): void => void (url && references.push({ url, role }));
  // A name on any other host is most likely a counter, an advert or an example.
  const roots = [file.base, page.base].map((base) => `${new URL(base).origin}/`);
  const guess = (url: string | undefined): void =>
    add(roots.some((root) => url?.startsWith(root)) ? url : undefined, 'guess');
  for (const { url, use } of file.scripts.flatMap(({ addresses }) => addresses)) {
    const address = asRequested(url, file.charset);
    if (use === 'import') add(resolveImport(address, file.base, page.importMaps ?? []), 'script');
    else if (use === 'worker') add(resolveUrl(address, page.base), 'script');
    else if (use === 'importScripts') add(resolveUrl(address, file.base), 'script');
    else if (use === 'file') placesOf(address, file.base, page.base).forEach(guess);
  }
  // Some loaders read the map, and import all that is in it.
  for (const target of (file.importMaps ?? []).flatMap(({ imports }) => Object.values(imports)))
    if (target && !target.endsWith('/')) guess(target);
  return references;
}

/** Where a file that a script names may be. Nothing tells whether the name starts from the script or from the page. */
function placesOf(name: string, script: string, page: string): (string | undefined)[] {
  const folderAt = name.lastIndexOf('/') + 1;
  // A bundler's `assets/a.js` names its neighbour `assets/b.css`, whichever page it runs in.
  const isNeighbour = folderAt > 1 && resolveUrl('.', script)?.endsWith(`/${name.slice(0, folderAt)}`);
  if (isNeighbour) return [resolveUrl(name.slice(folderAt), script)];
  return [resolveUrl(name, page), resolveUrl(name, script)];
}
