import type { Downloader, Provenance } from '../../content/downloader.js';
import { FileError } from '../../content/errors.js';
import type { Block, BlockRef, ContentOptions } from '../../content/storage.js';
import { readTree, type Tree } from '../../content/tree.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Copies } from './copies.js';
import type { FindOptions, ManifestFinder, ManifestOffer } from './finder.js';
import { tooLarge, unreachable } from './refusals.js';
import type { FileHost } from './types.js';
import { originOf, type PathView, RANK, type Version, viewOf } from './version.js';

/** How long a copy that is held waits for word of a newer one. A dying link must not keep it shut. */
const REVALIDATE_MS = 3 * SECOND_MS;
/** `locate` is often followed by `download`, which then need not fetch the index again. */
const REMEMBERED_TREES = 4;

export interface PathResolveOptions extends FindOptions {
  readonly maxBytes?: number;
}

/** Finds out what a path holds, from the manifests in reach and the copies that are held. */
export class PathResolver {
  private readonly trees = new BoundedMap<string, { tree: Tree; index: Block[] }>(REMEMBERED_TREES);

  constructor(
    private readonly host: FileHost,
    private readonly content: ContentOptions,
    private readonly finder: ManifestFinder,
    private readonly copies: Copies,
    private readonly downloader: Downloader,
  ) {}

  /** The newest version from each origin in reach, and the held one of each that is not. */
  async newest(path: string, options: PathResolveOptions): Promise<PathView> {
    const isImpatient = options.reason === undefined && this.copies.whole(path).length > 0;
    const found = await this.finder.find(path, {
      ...options,
      timeoutMs: isImpatient ? REVALIDATE_MS : undefined,
      pairedOnly: this.copies.covering(path).some(({ fetched }) => fetched.answer.audience),
    });
    for (const origin of found.absentFrom) this.copies.compare(origin, path);
    const offered: Version[] = [];
    let failure: FileError | undefined;
    for (const offer of found.offers) {
      try {
        const version = await this.expand(offer, path, options);
        if (version) offered.push(version);
      } catch (error) {
        if (!(error instanceof FileError) || error.code === 'TOO_LARGE') throw error;
        failure ??= error;
      }
    }
    const origins = new Set(offered.map(originOf));
    const held = offered.length > 0 ? this.copies.whole(path) : this.copies.best(path);
    // Another origin's copy is of no more use once that origin has said that the path is gone.
    const isKept = (origin: string): boolean =>
      !origins.has(origin) && (offered.length === 0 || !found.absentFrom.includes(origin));
    const view = viewOf(path, [...offered, ...held.filter((copy) => isKept(originOf(copy)))]);
    if (!view) throw failure ?? found.refusal();
    return view;
  }

  /** What this node provides or holds of the path. It sends nothing. */
  async held(path: string, options: FindOptions = {}): Promise<PathView | undefined> {
    const { offers } = await this.finder.find(path, { ...options, localOnly: true });
    const own = (await Promise.all(offers.map((offer) => this.expand(offer, path, options)))).flatMap(
      (version) => version ?? [],
    );
    const whole = viewOf(path, [...own, ...this.copies.whole(path)]);
    return whole?.kind === 'file' ? whole : viewOf(path, [...own, ...this.copies.best(path)]);
  }

  /** A block of the version, from wherever it is. */
  async read(block: BlockRef, version: ManifestOffer, isPrivate = false): Promise<Uint8Array | undefined> {
    if (version.rank === RANK.local) return (await this.content.provided?.(block.id))?.bytes;
    return this.downloader.read(block, provenanceOf(version, isPrivate));
  }

  /** Undefined if the offer does not have the path, or is a peer's copy that is older than this node's. */
  private async expand(
    offer: ManifestOffer,
    path: string,
    options: PathResolveOptions,
  ): Promise<Version | undefined> {
    const { manifest, fetched, rank } = offer;
    const { provider, issuedAt } = fetched.answer;
    const copies = this.copies.covering(path).filter((copy) => originOf(copy) === provider);
    const isPassedOn = fetched.from !== provider;
    if (isPassedOn && copies.some((copy) => copy.fetched.answer.issuedAt > issuedAt)) return undefined;
    const { id } = manifest.content.root;
    const same = copies.find((copy) => copy.path === path && copy.manifest.content.root.id === id);
    const weightBytes = manifest.sizeBytes + manifest.indexBytes + fetched.answer.sizeBytes;
    const { maxBytes = Infinity } = options;
    if (!same && rank !== RANK.local && manifest.path === path && weightBytes > maxBytes) {
      if (copies.some((copy) => copy.path === path)) this.copies.compare(provider, path);
      throw tooLarge(path, weightBytes, maxBytes, this.host.capacityBytes);
    }
    const isKnown = same?.manifest.kind === 'folder' || same?.manifest.modifiedAt === manifest.modifiedAt;
    const { tree, index } =
      same && isKnown ? { ...same, index: [] } : await this.treeOf(offer, path, options);
    if (manifest.path !== path && tree.files.length === 0) return undefined;
    const version = { ...offer, path, tree, index };
    this.copies.compare(provider, path, version);
    return version;
  }

  private async treeOf(
    offer: ManifestOffer,
    path: string,
    options: FindOptions,
  ): Promise<{ tree: Tree; index: Block[] }> {
    const { manifest } = offer;
    const key = [manifest.content.root.id, manifest.modifiedAt, manifest.kind, path].join(' ');
    const remembered = this.trees.get(key);
    if (remembered) return remembered;
    const index = new Map<string, Block>();
    const tree = await readTree(manifest, path, async (block) => {
      const bytes = await this.read(block, offer, options.private);
      if (!bytes) throw unreachable(path);
      index.set(block.id, { id: block.id, bytes });
      return bytes;
    });
    const read = { tree, index: [...index.values()] };
    this.trees.set(key, read);
    return read;
  }
}

export function provenanceOf({ fetched: { answer } }: ManifestOffer, isPrivate: boolean): Provenance {
  return { origin: answer.provider, audience: answer.audience, private: isPrivate };
}
