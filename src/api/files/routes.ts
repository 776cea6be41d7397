import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import { nameOf, overlaps, parsePath } from '../../files/content/paths.js';
import type { BrowsedItem } from '../../files/types.js';
import { isWebUrl } from '../../formats/page-url.js';
import { isPagePath, PAGES_FOLDER } from '../../web/archive/page-path.js';
import type { Routes } from '../call.js';
import { parseParams, positiveParam } from '../operation.js';
import { json } from '../reply.js';

const params = z.object({ path: z.string().default(''), limit: positiveParam });
const { compare } = new Intl.Collator(undefined, { numeric: true });

export interface Listed extends Omit<BrowsedItem, 'kind'> {
  /** A page's `path` is its address. */
  readonly kind: 'file' | 'folder' | 'page';
}

/** What the Files screen shows at one path. */
export interface Place {
  readonly path: string;
  readonly kind: Listed['kind'] | 'unknown';
  /** The first of what lies in a folder: folders ahead of files, and `2` ahead of `10`. */
  readonly items: readonly Listed[];
  readonly itemCount: number;
  readonly sizeBytes: number;
  readonly isAnyHeld: boolean;
  /** Why it is here, or is not. */
  readonly why: string;
  /** Whether this device is its home. */
  readonly isLocal: boolean;
  /** The pins that cover it or lie in it. */
  readonly pins: readonly string[];
}

/** The route behind the Files screen. It asks no peer, so it answers offline too. */
export function placeRoutes({ agent }: { readonly agent: Agent }): Routes {
  return {
    async 'GET /ui/files'(call) {
      const { path, limit = 1 } = parseParams(call.params, params);
      return json(await placeOf(agent, isWebUrl(path) ? path : parsePath(path), limit));
    },
  };
}

async function placeOf(agent: Agent, path: string, limit: number): Promise<Place> {
  const { files } = agent;
  const file = isWebUrl(path) ? undefined : files.file(path);
  const items = file || isWebUrl(path) ? [] : inNaturalOrder(await itemsIn(agent, path));
  const isFolder = path === '' || path === PAGES_FOLDER || items.length > 0;
  const explained = path === '' || path === PAGES_FOLDER ? undefined : await agent.explainFile(path);
  const kind = file
    ? 'file'
    : isWebUrl(path)
      ? 'page'
      : isFolder || files.survey(path).known
        ? 'folder'
        : 'unknown';
  const [first] = kind === 'folder' && explained ? files.catalogue(path) : [file];
  const pins = (await agent.kept()).map((kept) => kept.path);
  return {
    path,
    kind,
    items: items.slice(0, limit),
    itemCount: items.length,
    sizeBytes: explained?.sizeBytes ?? 0,
    isAnyHeld: explained !== undefined && explained.held !== 'none',
    why: explained?.text ?? '',
    isLocal: first?.local ?? false,
    pins: pins.filter((pin) => overlaps(path, pin) || path === PAGES_FOLDER),
  };
}

/** Packed pages lie in a folder of their own, under their addresses. */
async function itemsIn({ files, pages }: Agent, folder: string): Promise<Listed[]> {
  const totalsOf = (count: number, sizeBytes: number) =>
    ({ sizeBytes, heldBytes: sizeBytes, fileCount: count, heldCount: count, outdated: false }) as const;
  const held = folder === '' || folder === PAGES_FOLDER ? await pages.list() : [];
  const pageItems = [...new Map(held.map((page) => [page.url, page])).values()].map(
    ({ url, sizeBytes }): Listed => ({ path: url, kind: 'page', ...totalsOf(1, sizeBytes) }),
  );
  if (folder === PAGES_FOLDER) return pageItems;
  const items: Listed[] = (await files.browse(folder)).filter(({ path }) => !isPagePath(`${path}/`));
  const pageBytes = pageItems.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
  if (pageItems.length > 0)
    items.push({ path: PAGES_FOLDER, kind: 'folder', ...totalsOf(pageItems.length, pageBytes) });
  return items;
}

function inNaturalOrder(items: readonly Listed[]): Listed[] {
  return items
    .map((item) => ({
      item,
      name: item.kind === 'page' ? item.path : nameOf(item.path),
      rank: item.kind === 'folder' ? 0 : 1,
    }))
    .sort((a, b) => a.rank - b.rank || compare(a.name, b.name))
    .map(({ item }) => item);
}
