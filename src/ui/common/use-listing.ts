import { useState } from 'preact/hooks';
import type { FoundFile } from '../../agent/pack-report.js';
import type { Listed, Place } from '../../api/files/routes.js';
import { usePolled } from './use-polled.js';

const PAGE_ROWS = 100;

export interface Listing {
  /** Undefined during a search. */
  readonly place: Place | undefined;
  /** Undefined until they are known. */
  readonly items: readonly Listed[] | undefined;
  readonly problem: string | undefined;
  readonly refresh: () => void;
  /** Undefined if all are shown. */
  readonly showMore: (() => void) | undefined;
}

/** What lies at a path or, given some words, the files anywhere that match them. It is kept up to date. */
export function useListing(path: string, search: string): Listing {
  const words = search.trim();
  const key = `${path}\n${words}`;
  const [shown, setShown] = useState({ key, limit: PAGE_ROWS });
  const limit = shown.key === key ? shown.limit : PAGE_ROWS;
  const route = words
    ? `/v1/find?words=${encodeURIComponent(words)}`
    : `/ui/files?path=${encodeURIComponent(path)}`;
  const { value, problem, refresh } = usePolled<Place | { files: FoundFile[] }>(`${route}&limit=${limit}`);
  // The last answer stays until the next has come, and may be to another question.
  const place = value && 'path' in value && !words && value.path === path ? value : undefined;
  const found = value && 'files' in value && words ? value.files.map(listedOf) : undefined;
  const hasMore = place ? place.itemCount > limit : found?.length === limit;
  const showMore = hasMore ? () => setShown({ key, limit: 2 * limit }) : undefined;
  return { place, items: place?.items ?? found, problem, refresh, showMore };
}

function listedOf({ path, sizeBytes, held }: FoundFile): Listed {
  const heldCount = held ? 1 : 0;
  return {
    path,
    kind: 'file',
    sizeBytes,
    fileCount: 1,
    heldCount,
    heldBytes: heldCount * sizeBytes,
    outdated: false,
  };
}
