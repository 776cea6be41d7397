import type { PageRequest } from '../../../formats/page-url.js';
import { formatBytes } from '../../../formats/units.js';
import type { Activity, Occurrence } from '../../../profile/model.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import { pagePath } from '../../../web/archive/page-path.js';
import type { HeldPage } from '../../../web/pages/held-pages.js';
import type { PageCache } from '../../../web/pages/page-cache.js';
import { NO_GATEWAY } from '../../../web/pages/page-cache.js';
import type { Holding, Item, NeedFetchOptions, NeedKind } from './item.js';
import { downloadOptionsOf } from './item.js';

// A site cannot say when a page changes, so it is asked: when the page goes stale, but within these bounds.
const MIN_REFRESH_MS = 15 * MINUTE_MS;
const MAX_REFRESH_MS = 2 * HOUR_MS;

/** The web pages that activities declare, and those that their calendar events link to. */
export class PageNeeds implements NeedKind {
  readonly name = 'page';

  constructor(private readonly pages: PageCache) {}

  itemsOf({ pages = [] }: Activity, { links = [] }: Occurrence): Item[] {
    const depths = new Map(links.map((url) => [url, 0]));
    for (const { url, depth } of pages) depths.set(url, Math.max(depth, depths.get(url) ?? 0));
    return Array.from(depths, ([url, depth]) => new PageItem(this.pages, { url, depth }));
  }
}

export class PageItem implements Item {
  readonly name: string;
  readonly path: string;

  constructor(
    private readonly pages: PageCache,
    private readonly request: PageRequest,
  ) {
    this.name = request.depth > 0 ? `${request.url} (depth ${request.depth})` : request.url;
    this.path = pagePath(request);
  }

  canReach(): boolean {
    return this.pages.canReach(this.request);
  }

  async inspect({ verify }: { readonly verify: boolean }): Promise<Holding> {
    const status = await this.pages.files.inspect(this.path, { verify });
    const base = { usableUntil: Infinity, refreshAt: Infinity, entries: [] };
    if (!status) {
      const { origin } = new URL(this.request.url);
      const remark = this.canReach() ? undefined : `${NO_GATEWAY} for ${origin}`;
      return {
        ...base,
        held: 'none',
        remark,
        ifUnanswered: `no gateway answered; pack again, or start a gateway for ${origin}`,
      };
    }
    const { weightBytes, sizeBytes, heldBytes } = status;
    const [page] = status.whole ? await this.pages.held.all(this.path) : [];
    if (!page) {
      const remark = `${formatBytes(heldBytes)} of ${formatBytes(sizeBytes)} are here; pack again with a gateway in reach`;
      return { ...base, held: 'partial', weightBytes, sizeBytes, remark };
    }
    const { gaps, remarks } = page.index;
    return {
      ...base,
      held: gaps.length > 0 ? 'partial' : 'whole',
      weightBytes,
      sizeBytes,
      refreshAt: this.refreshAt(page, status.checkedAt),
      remark: (gaps.length > 0 ? gaps : remarks).join('. Also: ') || undefined,
    };
  }

  async fetch(terms: NeedFetchOptions): Promise<void> {
    // A need that is not ready is tried every few minutes, which a site should be spared if it only has a gap.
    const [held] = await this.pages.held.all(this.path);
    if (
      !terms.explicit &&
      held &&
      held.index.gaps.length > 0 &&
      this.pages.clock.now() < this.refreshAt(held, held.file.checkedAt)
    )
      return;
    await this.pages.fetch(this.request, { ...downloadOptionsOf(terms), maxBytes: terms.maxBytes });
  }

  private refreshAt({ index: { staleAt, gaps } }: HeldPage, checkedAt: number): number {
    // With its links, a page may take thousands of requests.
    const soonest = checkedAt + (this.request.depth > 0 ? MAX_REFRESH_MS : MIN_REFRESH_MS);
    return gaps.length > 0 ? soonest : Math.min(Math.max(staleAt, soonest), checkedAt + MAX_REFRESH_MS);
  }
}
