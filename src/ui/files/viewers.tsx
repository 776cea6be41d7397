import type { VNode } from 'preact';
import { nameOf } from '../../files/content/paths.js';
import { fileRoute } from '../../files/http/file-headers.js';
import { mediaTypeOfPath } from '../../formats/media-types.js';
import { formatBytes } from '../../formats/units.js';
import { Notice } from '../common/components.js';
import { Fixes } from '../common/fixes.js';
import { platform } from '../common/platform.js';
import { send } from '../common/request.js';
import { useLoaded } from '../common/use-loaded.js';
import { isText, MAX_TEXT_BYTES, showText } from './text-views.js';

interface Opened {
  readonly warnings: readonly string[];
  readonly view: VNode;
}

/** Shows a file inside the page. That counts as opening it, so one that is not here is fetched or noted as missed. */
export function FileViewer({
  path,
  onOpened,
}: {
  readonly path: string;
  readonly onOpened: () => void;
}): VNode {
  const { value: opened, problem } = useLoaded(() => open(path).finally(onOpened), [path]);
  if (problem) {
    return (
      <>
        <Notice tone="bad">It cannot be opened now: {problem}.</Notice>
        <Fixes texts={[problem]} />
      </>
    );
  }
  if (!opened) return <p class="muted">Opening…</p>;
  return (
    <>
      {opened.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      {opened.view}
    </>
  );
}

async function open(path: string): Promise<Opened> {
  const type = mediaTypeOfPath(path);
  // One byte shows that a file opens, and has the agent fetch the rest.
  const range = `bytes=0-${isText(type, path) ? MAX_TEXT_BYTES - 1 : 0}`;
  const response = await send(fileRoute(path), { headers: { range } });
  const { headers } = response;
  const bytes = new Uint8Array(await response.arrayBuffer());
  const isCut = isText(type, path) && Number(headers.get('content-range')?.split('/')[1]) > bytes.length;
  const checked = new Date(headers.get('daypack-checked') ?? 0);
  const warnings = [
    headers.get('daypack-stale') === 'true' &&
      `This copy may be old. It was last checked on ${checked.toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' })}.`,
    headers.get('daypack-conflict') === 'true' && 'Another device has a different file under this name.',
    isCut && `Only the first ${formatBytes(MAX_TEXT_BYTES)} are shown.`,
  ].filter((warning) => warning !== false);
  const view = isText(type, path) ? await showText(path, type, bytes, isCut) : undefined;
  return { warnings, view: view ?? <Media path={path} type={type} /> };
}

function Media({ path, type }: { readonly path: string; readonly type: string }): VNode {
  const src = `${platform.fileUrl(path)}?held=true`;
  // biome-ignore lint/a11y/useMediaCaption: the file is the user's own, and comes with none
  if (type.startsWith('video/')) return <video class="preview" src={src} controls playsInline />;
  // biome-ignore lint/a11y/useMediaCaption: the file is the user's own, and comes with none
  if (type.startsWith('audio/')) return <audio src={src} controls />;
  if (type.startsWith('image/')) return <img class="preview" src={src} alt={nameOf(path)} />;
  if (type === 'application/pdf' && platform.kind === 'node')
    return <NewTab href={src} text="Read it in a new tab" />;
  // A frame shows only a PDF's first page on an iPhone, and nothing on Android. Both have a share sheet.
  if (type === 'application/pdf' && !platform.share && navigator.pdfViewerEnabled)
    return <iframe class="preview" src={src} title={nameOf(path)} />;
  return <p class="muted">This kind of file is not shown here. It opens in another app.</p>;
}

export function PageViewer({ url }: { readonly url: string }): VNode {
  if (platform.kind === 'node') return <NewTab href={platform.pageUrl(url)} text="Open the page" />;
  return (
    <>
      <iframe class="preview" src={platform.pageUrl(url)} title={url} />
      <p class="muted">A page's own scripts and forms do not run in the app.</p>
    </>
  );
}

function NewTab({ href, text }: { readonly href: string; readonly text: string }): VNode {
  return (
    <p>
      <a class="button" href={href} target="_blank" rel="noreferrer">
        {text}
      </a>
    </p>
  );
}
