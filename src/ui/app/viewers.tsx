import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { FileStatus, Files } from '../../agent/files/types.js';
import { formatBytes } from '../../formats/units.js';
import { Notice } from '../common/components.js';
import { Dialog } from '../common/dialog.js';
import { matcherOf } from '../common/search.js';
import { useLoaded } from '../common/use-loaded.js';
import { fileLinkOf } from './responses.js';

const MAX_ROWS = 200;

interface FileProps {
  readonly files: Files;
  readonly path: string;
  readonly onClose: () => void;
}

/** Shows a file, or the files of a folder, inside the app. */
export function FileViewer({ files, path: root, onClose }: FileProps): VNode {
  const [path, setPath] = useState(root);
  const { value: status, problem } = useLoaded(() => files.open(path), [path]);
  return (
    <Dialog title={path} onClose={onClose}>
      {path !== root && (
        <div class="row">
          <button type="button" onClick={() => setPath(root)}>
            ‹ Back to {root}
          </button>
        </div>
      )}
      {problem && <Notice tone="bad">{problem}</Notice>}
      {!status && !problem && <p class="muted">Opening…</p>}
      {status?.stale && (
        <Notice tone="warn">
          This copy was last checked on{' '}
          {new Date(status.checkedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' })}.
        </Notice>
      )}
      {status?.kind === 'folder' && <Folder files={files} path={status.path} onOpen={setPath} />}
      {status?.kind === 'file' && (
        <>
          <Preview file={status} />
          <a class="button" href={`${fileLinkOf(status.path)}?download`}>
            Save or open in another app
          </a>
        </>
      )}
    </Dialog>
  );
}

function Preview({ file: { path, mediaType } }: { readonly file: FileStatus }): VNode | null {
  const src = fileLinkOf(path);
  // biome-ignore lint/a11y/useMediaCaption: the file is the user's own, and comes with none
  if (/^(video|audio)\//.test(mediaType)) return <video class="preview" src={src} controls playsInline />;
  if (mediaType.startsWith('image/')) return <img class="preview" src={src} alt={path} />;
  // Android's browsers have no PDF viewer of their own.
  const isShown =
    mediaType === 'application/pdf' ? navigator.pdfViewerEnabled : /^text\/(plain|html)$/.test(mediaType);
  return isShown ? <iframe class="preview" src={src} title={path} /> : null;
}

function Folder({
  files,
  path,
  onOpen,
}: Omit<FileProps, 'onClose'> & { readonly onOpen: (path: string) => void }): VNode {
  const { value: all = [], problem } = useLoaded(() => files.list(path), [path]);
  const [search, setSearch] = useState('');
  const matches = matcherOf(search);
  const found = all.filter((file) => matches(file.path));
  return (
    <>
      {problem && <Notice tone="bad">{problem}</Notice>}
      <input
        type="search"
        aria-label="Search"
        placeholder="Search"
        onInput={({ currentTarget }) => setSearch(currentTarget.value)}
      />
      <ul class="folder">
        {found.slice(0, MAX_ROWS).map((file) => (
          <li key={file.path}>
            <button type="button" onClick={() => onOpen(file.path)}>
              {file.path.slice(path.length + 1)}
              <span class="muted">{file.held ? formatBytes(file.sizeBytes) : 'not packed'}</span>
            </button>
          </li>
        ))}
      </ul>
      {found.length > MAX_ROWS && (
        <p class="muted">
          These are the first {MAX_ROWS} of {found.length}. Search to find the rest.
        </p>
      )}
    </>
  );
}
