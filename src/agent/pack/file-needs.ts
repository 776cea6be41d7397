import { FileError } from '../../content/errors.js';
import { foldersOf, parsePath } from '../../content/paths.js';
import { fileQuery } from '../../content/queries.js';
import { formatBytes } from '../../formats/units.js';
import { messageOf } from '../../model/errors.js';
import type { Query } from '../../model/query.js';
import { PathIndex } from '../../profile/mentions.js';
import type { Activity, Occurrence } from '../../profile/model.js';
import { type Cancel, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import type { AgentCore } from '../core.js';
import type { FileStatus, Files } from '../files/types.js';
import type { AgentPart } from '../part.js';
import type { Holding, NeedFetchOptions, NeedKind, NeedTerms, PackItem } from './types.js';
import { listOf } from './verdict.js';

/** How long a listing of all files is used to find those that calendar events mention. */
const LISTING_MS = MINUTE_MS;
/** How long an explicit pack waits for a provider to come back after a transfer breaks. */
const PATIENCE_MS = 10 * SECOND_MS;
const NOT_HELD: Holding = { held: 'none', usableUntil: Infinity, refreshAt: Infinity, entries: [] };

/** The files and folders that activities declare, and those that their calendar events mention. */
export class FileNeeds implements NeedKind, AgentPart {
  readonly name = 'file';
  private listing: { readonly index: Promise<PathIndex>; readonly until: number } | undefined;
  /** The paths of each origin that is out of reach, as last listed: a mention does not stop being a need offline. */
  private listed: readonly { readonly path: string; readonly origins: readonly string[] }[] = [];

  constructor(
    private readonly core: AgentCore,
    private readonly files: Files,
  ) {}

  reachChanged(): void {
    this.listing = undefined;
  }

  providedChanged(): void {
    this.listing = undefined;
  }

  async itemsOf({ files = [] }: Activity, { mentions }: Occurrence): Promise<PackItem[]> {
    const mentioned = mentions?.length ? (await this.index()).mentionedIn(mentions) : [];
    return [...files, ...mentioned].map((text) => this.itemFor(text));
  }

  private itemFor(text: string): PackItem {
    try {
      return new FileItem(this.core, this.files, parsePath(text));
    } catch (error) {
      const inspect = async (): Promise<Holding> => ({ ...NOT_HELD, remark: messageOf(error) });
      return { name: text, inspect, fetch: () => Promise.reject(error), canReach: () => false };
    }
  }

  private index(): Promise<PathIndex> {
    const now = this.core.clock.now();
    if (!this.listing || this.listing.until <= now)
      this.listing = { index: this.listAll(), until: now + LISTING_MS };
    return this.listing.index;
  }

  private async listAll(): Promise<PathIndex> {
    const found = (await this.files.list().catch(this.core.failed)) ?? [];
    const paths = new Set(found.map(({ path }) => path));
    const inReach = new Set(found.flatMap(({ origins, held }) => (held ? [] : origins)));
    const away = this.listed.filter(
      ({ path, origins }) => !paths.has(path) && !origins.some((origin) => inReach.has(origin)),
    );
    this.listed = [...found, ...away.filter(({ path }) => !this.core.network.canReach(fileQuery(path)))];
    return new PathIndex(this.listed.map(({ path }) => path));
  }
}

class FileItem implements PackItem {
  private readonly query: Query;

  constructor(
    private readonly core: AgentCore,
    private readonly files: Files,
    readonly name: string,
  ) {
    this.query = fileQuery(name);
  }

  canReach(): boolean {
    return this.core.network.canReach(this.query);
  }

  async inspect({ verify }: { readonly verify: boolean }): Promise<Holding> {
    const status = await this.files.inspect(this.name, { verify });
    if (!status) return NOT_HELD;
    const flaw = flawOf(status);
    const conflict = `origins differ on ${listOf(status.conflicts)}; this copy is from ${status.origin}`;
    return {
      held: flaw ? 'partial' : 'whole',
      weightBytes: status.weightBytes,
      sizeBytes: status.sizeBytes,
      usableUntil: Infinity,
      refreshAt: status.freshUntil,
      entries: this.entries(status),
      remark: flaw ?? (status.conflicts.length > 0 ? conflict : undefined),
    };
  }

  async fetch(options: NeedFetchOptions): Promise<void> {
    const { reason, signal, maxBytes, explicit, onProgress } = options;
    const { files, name } = this;
    const common = { reason, signal, private: options.private };
    options.keep(this.query);
    const held = await files.inspect(name);
    if (held?.whole && held.weightBytes > maxBytes) {
      // It could not be fetched just now, which matters only if it has changed.
      const newest = await files.locate(name, common);
      if (newest.version === held.version) return;
      throw new FileError('TOO_LARGE', 'a newer version is too large', newest.weightBytes);
    }
    await files.download(name, {
      ...common,
      maxBytes,
      patienceMs: explicit ? PATIENCE_MS : 0,
      onProgress: ({ doneBytes, sizeBytes }) => onProgress(doneBytes, sizeBytes),
    });
  }

  watch(changed: () => void, terms: NeedTerms): Cancel {
    const { cache, network } = this.core;
    const copies = [this.name, ...foldersOf(this.name)].map((path) => cache.withKey(fileQuery(path).key));
    // The path itself is for paired devices only, unless a copy of it is known to be public.
    const pairedOnly = !copies.some((copy) => copy && !copy.answer.audience);
    return network.subscribe(this.query, changed, { private: terms.private, pairedOnly });
  }

  /** Its own entry, or while it has none, that of the nearest folder that it was fetched with. */
  private entries({ whole }: FileStatus): Query[] {
    const holders = [this.name, ...(whole ? foldersOf(this.name) : [])].map(fileQuery);
    return [this.query, ...holders.filter(({ key }) => this.core.cache.withKey(key)).slice(0, 1)];
  }
}

function flawOf({ whole, outdated, heldBytes, sizeBytes, skipped }: FileStatus): string | undefined {
  const fix = 'pack again with its provider in reach';
  if (!whole) return `${formatBytes(heldBytes)} of ${formatBytes(sizeBytes)} are here; ${fix}`;
  if (outdated) return `an older copy opens, but the newest is not all here; ${fix}`;
  if (skipped.length > 0) return `its provider cannot read ${listOf(skipped)}; make that readable there`;
  return undefined;
}
