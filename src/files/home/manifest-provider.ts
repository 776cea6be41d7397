import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Quad } from '../../model/terms.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { flawOf, isLeftOut, type Row } from '../catalogue/row.js';
import { contentOf, refOf, splitBytes, totalBytes } from '../content/content.js';
import { FILE_LIMITS } from '../content/limits.js';
import {
  encodeListing,
  type Manifest,
  type ManifestReply,
  replyToQuad,
  summaryToQuad,
} from '../content/manifest.js';
import { byPath, foldersOf, isWithin } from '../content/paths.js';
import { LISTING, MANIFEST, pathOfSubject, subjectOf } from '../content/queries.js';
import type { Block, BlockSource } from '../content/storage.js';
import { contentOfHash, type Hash } from '../content/version.js';
import { within } from '../content/waiting.js';
import type { Home } from './home.js';

/** A request waits this long for hashing, which is less than an asker waits before it turns to others. */
const HASH_WAIT_MS = 500;
/** The life of a reply that may be out of date at any moment, such as "there is no such file". */
const BRIEF_TTL_MS = SECOND_MS;
/** A long listing must outlive its trip through a relay. */
const LISTING_TTL_MS = MINUTE_MS;
const REMEMBERED_FOLDERS = 32;

interface DescribedFolder {
  readonly manifest: Manifest;
  /** The blocks of its listing. */
  readonly blocks: readonly Block[];
  /** It holds for as long as the catalogue's sequence number is this. */
  readonly sequence: number;
}

/** Answers for one provided folder or file with signed manifests, for the peers that do not have its catalogue. */
export class ManifestProvider implements Provider {
  private readonly offered: ReadonlySet<string>;
  private readonly folders = new BoundedMap<string, DescribedFolder>(REMEMBERED_FOLDERS);
  private readonly preparing = new Map<string, Promise<void>>();

  constructor(
    private readonly home: Home,
    private readonly root: string,
    readonly audience: Provider['audience'],
  ) {
    this.offered = new Set([subjectOf(root), MANIFEST, LISTING]);
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  async answer({ subject, predicate, object, place }: Query): Promise<Provided | undefined> {
    const { home, root, audience } = this;
    const path = subject === null && predicate === LISTING ? root : pathOfSubject(subject);
    if (path === undefined || !isWithin(path, root) || object !== null || place) return undefined;
    if (predicate !== LISTING && predicate !== MANIFEST) return undefined;
    // Anybody may ask for a public folder, so a request must not have all of it looked at again.
    await home.look(home.catalogue.get(path)?.isFolder ? [] : [path]);
    if (predicate === LISTING) return { quads: this.list(path), ttlMs: LISTING_TTL_MS, audience };
    const reply = await this.replyFor(path);
    const ttlMs = reply && 'content' in reply ? home.options.ttlMs : BRIEF_TTL_MS;
    return { quads: reply ? [replyToQuad(path, reply)] : [], ttlMs, audience };
  }

  /** The blocks of the listings. */
  readonly readBlock: BlockSource = async (id) => {
    for (const { blocks } of this.folders.values()) {
      const block = blocks.find((each) => each.id === id);
      if (block) return { bytes: block.bytes, audience: this.audience };
    }
    return undefined;
  };

  onChange(listener: () => void): Cancel {
    return this.home.events.on('change', listener);
  }

  private rowsIn(path: string): Row[] {
    return [...this.home.catalogue.rows.within(path)].filter(
      (row) => row.state !== 'deleted' && !isLeftOut(row),
    );
  }

  private list(path: string): Quad[] {
    return this.rowsIn(path)
      .filter(({ state, isFolder }) => state === 'present' && !isFolder)
      .map((row) =>
        summaryToQuad({ ...row, version: row.hash && contentOfHash(row.hash, row.sizeBytes).root.id }),
      );
  }

  private async replyFor(path: string): Promise<ManifestReply | undefined> {
    const { home } = this;
    const { catalogue } = home;
    const folder = home.folderOf(path);
    const isHidden = foldersOf(path).some((above) => folder?.flawed.has(above));
    // Said of a folder that is away, "it is empty" would have the asker drop its copies.
    if (isHidden || folder?.outage) return { kind: 'unreadable' };
    if (this.rowsIn(path).filter(({ isFolder }) => !isFolder).length > FILE_LIMITS.listedFiles) {
      const reason = `${path} has over ${FILE_LIMITS.listedFiles} files; pair the devices and update Daypack on both`;
      return { kind: 'unreadable', reason };
    }
    if (!(await within(home.options.clock, HASH_WAIT_MS, this.prepare(path)))) {
      const rows = this.rowsIn(path);
      const doneBytes = rows.reduce((sum, row) => sum + home.hashedBytesOf(row), 0);
      return { kind: 'indexing', doneBytes, sizeBytes: totalBytes(rows) };
    }
    const row = catalogue.get(path);
    if (!row || isLeftOut(row)) return undefined;
    if (row.state !== 'present' || !(row.isFolder || row.hash)) return { kind: 'unreadable' };
    const manifest = row.isFolder ? this.describeFolder(path) : describeFile(row);
    return manifest.indexBytes <= FILE_LIMITS.indexBytes ? manifest : { kind: 'unreadable' };
  }

  private prepare(path: string): Promise<void> {
    const job =
      this.preparing.get(path) ?? this.home.prepare([path]).finally(() => this.preparing.delete(path));
    this.preparing.set(path, job);
    return job;
  }

  private describeFolder(path: string): Manifest {
    const { crypto } = this.home.options;
    const { sequence } = this.home.catalogue.header;
    const known = this.folders.get(path);
    if (known?.sequence === sequence) return known.manifest;
    const rows = this.rowsIn(path).sort(byPath);
    const isSkipped = (row: Row): boolean => flawOf(row) !== undefined || !(row.isFolder || row.hash);
    const files = rows.filter((row) => !row.isFolder && !isSkipped(row)).map(describeFile);
    const skipped = rows.filter(isSkipped).slice(0, FILE_LIMITS.namedPaths);
    const listing = splitBytes(
      encodeListing(path, { files, skipped: skipped.map((row) => row.path) }),
      crypto,
    );
    const { content, tables } = contentOf(listing.map(refOf), crypto);
    const blocks = [...listing, ...tables];
    const manifest: Manifest = {
      kind: 'folder',
      path,
      modifiedAt: files.reduce((latest, file) => Math.max(latest, file.modifiedAt), 0),
      sizeBytes: totalBytes(files),
      indexBytes: files.reduce((sum, file) => sum + file.indexBytes, totalBytes(blocks.map(refOf))),
      content,
    };
    this.folders.set(path, { manifest, blocks, sequence });
    return manifest;
  }
}

function describeFile({ path, modifiedAt, sizeBytes, hash, layout }: Row): Manifest {
  const indexBytes = totalBytes(layout?.tables.map(refOf) ?? []);
  return {
    kind: 'file',
    path,
    modifiedAt,
    sizeBytes,
    indexBytes,
    content: contentOfHash(hash as Hash, sizeBytes),
  };
}
