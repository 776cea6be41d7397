import type { VNode } from 'preact';
import { nameOf } from '../../files/content/paths.js';
import { isWebUrl } from '../../formats/page-url.js';
import { platform } from './platform.js';
import { linkTo } from './route.js';

/** A link to a file, a folder or a page. A node gives a packed page a tab of its own. All else opens in the Files screen, and Back closes it. */
export function OpenLink({ path }: { readonly path: string }): VNode {
  const name = isWebUrl(path) ? path : nameOf(path);
  return isWebUrl(path) && platform.kind === 'node' ? (
    <a href={platform.pageUrl(path)} target="_blank" rel="noreferrer">
      {name}
    </a>
  ) : (
    <a href={linkTo('files', path)} title={path}>
      {name}
    </a>
  );
}
