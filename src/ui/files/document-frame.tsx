import type { VNode } from 'preact';
import { nameOf, rootOf } from '../../files/content/paths.js';
import { encodePath, fileRoute } from '../../files/http/file-headers.js';
import { mediaTypeOfPath } from '../../formats/media-types.js';
import { MiB } from '../../model/limits.js';
import { Notice } from '../common/components.js';
import { send } from '../common/request.js';
import { linkTo } from '../common/route.js';
import { useLoaded } from '../common/use-loaded.js';

const MAX_PARTS = 200;
const MAX_PART_BYTES = 8 * MiB;
const POLICY = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'";
/** Stands in for the files' tree while a relative address is resolved. Nothing is loaded from it. */
const TREE = 'https://files.invalid/';

/**
 * Shows a saved web page, or Markdown that was made into one. No script of it runs and it may load nothing, so the
 * pictures and styles that lie beside it are put into it first.
 */
export function DocumentFrame({ path, html }: { readonly path: string; readonly html: string }): VNode {
  const { value: page } = useLoaded(() => withParts(path, html), [html]);
  if (!page) return <p class="muted">Opening…</p>;
  return (
    <>
      {page.lackingCount > 0 && (
        <Notice tone="warn">Some of its pictures or styles are not here ({page.lackingCount}).</Notice>
      )}
      <iframe
        class="preview"
        title={nameOf(path)}
        sandbox="allow-same-origin allow-popups allow-popups-to-escape-sandbox allow-top-navigation-by-user-activation"
        srcdoc={page.html}
      />
    </>
  );
}

/** The file that an address in a document names, if it lies in the same provided folder. */
function pathOf(address: string | null, document: string): string | undefined {
  try {
    const { href, pathname } = new URL(address ?? '', TREE + encodePath(document));
    const path = decodeURIComponent(pathname.slice(1));
    return href.startsWith(TREE) && rootOf(path) === rootOf(document) ? path : undefined;
  } catch {
    return undefined;
  }
}

async function withParts(path: string, html: string): Promise<{ html: string; lackingCount: number }> {
  const page = new DOMParser().parseFromString(html, 'text/html');
  for (const element of page.querySelectorAll(
    'base, meta[http-equiv], script, source, link:not([rel~=stylesheet i])',
  ))
    element.remove();
  for (const link of page.querySelectorAll('a[href], area[href]')) redirect(link, path);
  const parts = [...page.querySelectorAll('img[src]:not([src^="data:"]), link')];
  let lackingCount = Math.max(0, parts.length - MAX_PARTS);
  await Promise.all(parts.slice(0, MAX_PARTS).map((part) => inline(part, path).catch(() => lackingCount++)));
  page.head.insertAdjacentHTML(
    'afterbegin',
    `<meta http-equiv="content-security-policy" content="${POLICY}">`,
  );
  return { html: `<!doctype html>${page.documentElement.outerHTML}`, lackingCount };
}

/** A link to a file opens it in this screen, one to the web opens a tab, and one within the document stays there. */
function redirect(link: Element, document: string): void {
  const address = link.getAttribute('href') ?? '';
  const path = pathOf(address, document);
  const set = (href: string, target: string): void => {
    link.setAttribute('href', href);
    link.setAttribute('target', target);
    link.setAttribute('rel', 'noreferrer');
  };
  if (address.startsWith('#')) set(`about:srcdoc${address}`, '_self');
  else if (path !== undefined) set(new URL(linkTo('files', path), location.href).href, '_top');
  else if (/^(https?|mailto):/i.test(address)) set(address, '_blank');
  else link.removeAttribute('href');
}

async function inline(part: Element, document: string): Promise<void> {
  const isPicture = part.localName === 'img';
  const path = pathOf(part.getAttribute(isPicture ? 'src' : 'href'), document);
  if (path === undefined) throw new Error('it is not among the files');
  const response = await send(`${fileRoute(path)}?held=true`);
  if (!(Number(response.headers.get('content-length')) <= MAX_PART_BYTES)) {
    await response.body?.cancel();
    throw new Error('it is too large');
  }
  if (isPicture) {
    part.removeAttribute('srcset');
    part.setAttribute(
      'src',
      await dataUrlOf(new Blob([await response.blob()], { type: mediaTypeOfPath(path) })),
    );
    return;
  }
  const style = part.ownerDocument.createElement('style');
  style.media = part.getAttribute('media') ?? '';
  style.textContent = (await response.text()).replaceAll('</', '<\\/');
  part.replaceWith(style);
}

function dataUrlOf(content: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = reject;
    reader.readAsDataURL(content);
  });
}
