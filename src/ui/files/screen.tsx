import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Listed } from '../../api/files/routes.js';
import { foldersOf, MADE_ON_REQUEST, nameOf, parentOf } from '../../files/content/paths.js';
import { isWebUrl } from '../../formats/page-url.js';
import { formatBytes } from '../../formats/units.js';
import { counted } from '../../util/text.js';
import { Badge, Notice } from '../common/components.js';
import { Icon } from '../common/icon.js';
import { linkTo, useRoute } from '../common/route.js';
import { useListing } from '../common/use-listing.js';
import { Actions } from './actions.js';
import { RoomCard } from './room-card.js';
import { FileViewer, PageViewer } from './viewers.js';
import './files.css';

export function Screen(): VNode {
  const { path } = useRoute();
  // The words are kept with the entry in the browser's history, so Back from a result leads to the results.
  const storedSearch = (): string => (history.state as { search?: string } | null)?.search ?? '';
  const [typed, setTyped] = useState({ path, search: storedSearch() });
  const search = typed.path === path ? typed.search : storedSearch();
  useEffect(() => setTyped({ path, search }), [path]);
  const { place, items, problem, refresh, showMore } = useListing(path, search);
  const isList = search !== '' || place === undefined || place.kind === 'folder';
  return (
    <div class="files">
      <section class="card" aria-label="Files">
        {path !== '' && <Crumbs path={path} />}
        <h2>{path === '' ? 'Files' : labelOf(path)}</h2>
        {place && path !== '' && path !== MADE_ON_REQUEST && (
          <Actions key={path} place={place} onChange={refresh} />
        )}
        {problem && <Notice tone="bad">{problem}</Notice>}
        {isList && (
          <input
            type="search"
            aria-label="Search all files"
            placeholder="Search all files"
            value={search}
            onInput={({ currentTarget: { value } }) => {
              history.replaceState({ search: value }, '');
              setTyped({ path, search: value });
            }}
          />
        )}
        {place?.kind === 'file' && <FileViewer key={path} path={path} onOpened={refresh} />}
        {place?.kind === 'page' && <PageViewer url={path} />}
        {isList && (
          <ul class="rows">
            {items?.map((item) => (
              <ItemRow
                key={item.path}
                item={item}
                isKept={place?.pins.includes(item.path)}
                showsFolder={!place}
              />
            ))}
          </ul>
        )}
        {isList && items?.length === 0 && <p class="muted">{emptyText(path, search)}</p>}
        {showMore && (
          <button type="button" onClick={showMore}>
            Show more{place && ` (${counted(place.itemCount, 'item')} in all)`}
          </button>
        )}
      </section>
      {path === '' && search === '' && <RoomCard />}
    </div>
  );
}

function labelOf(path: string): string {
  if (path === MADE_ON_REQUEST) return 'Web pages';
  return isWebUrl(path) ? path : nameOf(path);
}

function emptyText(path: string, search: string): string {
  if (search !== '') return 'No file matches.';
  return path === ''
    ? 'There are no files yet. Under Set-up, share a folder or pair a device that does.'
    : 'This folder is empty.';
}

function Crumbs({ path }: { readonly path: string }): VNode {
  const folders = isWebUrl(path) ? [MADE_ON_REQUEST] : foldersOf(path).reverse();
  return (
    <nav class="crumbs" aria-label="Folders above">
      {['', ...folders].map((folder) => (
        <a key={folder} href={linkTo('files', folder)}>
          {folder === '' ? 'Files' : labelOf(folder)}
        </a>
      ))}
    </nav>
  );
}

interface ItemProps {
  readonly item: Listed;
  readonly isKept: boolean | undefined;
  readonly showsFolder: boolean;
}

function ItemRow({ item, isKept, showsFolder }: ItemProps): VNode {
  const { path, kind, sizeBytes, fileCount, heldCount, outdated } = item;
  const facts = [
    showsFolder && parentOf(path),
    kind === 'folder' && counted(fileCount, 'file'),
    formatBytes(sizeBytes),
  ];
  const isWhole = heldCount === fileCount;
  const wholeText = outdated ? 'Older copy' : isKept ? 'Kept' : 'Here';
  const partText = heldCount === 0 ? 'Not here' : `${heldCount.toLocaleString('en')} here`;
  return (
    <li>
      <Icon name={kind} />
      <div>
        <a href={linkTo('files', path)}>{labelOf(path)}</a>
        <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      </div>
      {fileCount > 0 && (
        <Badge tone={isWhole ? (outdated ? 'warn' : 'good') : 'plain'}>
          {isWhole ? wholeText : partText}
        </Badge>
      )}
    </li>
  );
}
