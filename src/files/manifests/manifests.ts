import type { Answer, Fetched } from '../../model/answer.js';
import type { Push } from '../../model/network.js';
import type { Cancel } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import { FileError } from '../content/errors.js';
import { type Manifest, readListing, summaryFromQuad } from '../content/manifest.js';
import { foldersOf, isMadeOnRequest, isWithin, rootOf } from '../content/paths.js';
import { fileQuery, listQuery } from '../content/queries.js';
import type { BlockRef, BlockRequest } from '../content/storage.js';
import type { FileHost } from '../types.js';
import { type AskerOptions, type LookUpOptions, ManifestAsker } from './asker.js';
import { importListing, importRoot, importRow, importSummary } from './import.js';
import type { SignedManifests } from './signed-manifests.js';

/** The most files that one listing has looked up one by one, because it lacks them though they are held. */
const MAX_LOOKUPS = 100;

/** What came of asking, beside the rows. */
export interface LookedUp {
  /** Whether any origin gave a manifest of it. */
  readonly isFound: boolean;
  readonly isAbsent: boolean;
  readonly failure: FileError | undefined;
}

export interface ManifestsOptions extends AskerOptions, Pick<FileHost, 'isPrivate'> {
  readonly signedManifests: SignedManifests;
  /** Hears when a catalogue is followed or no longer is, or origins have come into reach. */
  onSources(listener: () => void): Cancel;
  isHeld(path: string): boolean;
  readBlock(request: BlockRequest): Promise<Uint8Array | undefined>;
}

/**
 * Gets rows from the origins that give no catalogue: strangers, earlier releases, gateways, and any origin that is
 * known only through another peer's cache. They are asked for signed manifests, one path at a time.
 */
export class Manifests {
  readonly asker: ManifestAsker;

  constructor(private readonly options: ManifestsOptions) {
    this.asker = new ManifestAsker(options);
  }

  /** The origins in reach that may have the path and whose catalogues are not followed. */
  originsOf(path: string): string[] {
    const { network, isFollowed } = this.options;
    return network
      .origins(path === '' ? listQuery('') : fileQuery(path))
      .filter((origin) => !isFollowed(origin));
  }

  /** Whether asking could tell more of the path than the catalogues do. */
  isWorthAsking(path: string): boolean {
    const { catalogues, network, isFollowed } = this.options;
    const contenders = catalogues.contendersFor(path);
    const isCovered = contenders.some((each) => each === catalogues.own || isFollowed(each.origin));
    return (
      !isCovered ||
      this.originsOf(path).some((origin) => network.isOwnDevice(origin) || this.options.isPaired(origin))
    );
  }

  async lookUp(path: string, options: LookUpOptions): Promise<LookedUp> {
    let asked = await this.asker.askUntilIndexed(path, options);
    let covered = path;
    // With the origin away, a peer may hold the path as a part of a folder.
    for (const folder of isMadeOnRequest(path) ? [] : foldersOf(path)) {
      if (asked.replies.length > 0 || asked.absent.length > 0 || asked.isLate) break;
      asked = await this.asker.ask(folder, { ...options, isDemand: false });
      covered = folder;
    }
    let isFound = false;
    let failure: FileError | undefined;
    for (const { fetched, reply } of asked.replies) {
      try {
        if (reply.kind === 'unreadable') throw this.importUnreadable(covered, fetched, reply.reason);
        if (reply.kind !== 'indexing')
          isFound = (await this.importManifest(reply, fetched, options)) || isFound;
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
        failure ??= error;
      }
    }
    for (const origin of covered === path ? asked.absent : [])
      await this.importAbsence(origin, path, options);
    return { isFound, isAbsent: asked.absent.length > 0, failure };
  }

  /** Takes in the names and sizes of all files under a path. */
  async list(path: string, options: LookUpOptions): Promise<void> {
    const { clock, isPrivate, isHeld } = this.options;
    const query = listQuery(path);
    const { parts } = await this.asker.gather(
      query,
      { signal: options.signal, private: isPrivate(query) },
      options.timeoutMs,
    );
    const missing: string[] = [];
    for (const { answer } of parts) {
      const catalogue = this.catalogueOf(answer, path);
      if (!catalogue) continue;
      const files = answer.quads.flatMap((quad) => summaryFromQuad(quad) ?? []);
      const listed = files.filter((file) => isWithin(file.path, path) && !isMadeOnRequest(file.path));
      for (const root of new Set(listed.map((file) => rootOf(file.path))))
        importRoot(catalogue, root, answer, { at: clock.now() });
      for (const file of listed) importSummary(catalogue, file);
      // A listing also leaves out what cannot be read, so only a manifest can say that a file is deleted.
      const paths = new Set(listed.map((file) => file.path));
      for (const row of [...catalogue.rows.within(path)]) {
        if (row.isFolder || row.state !== 'present' || paths.has(row.path)) continue;
        if (isHeld(row.path)) missing.push(row.path);
        else if (!catalogue.header.isComplete) catalogue.forget(row);
      }
    }
    await Promise.all(
      missing.slice(0, MAX_LOOKUPS).map((each) => this.lookUp(each, { ...options, private: true })),
    );
  }

  /** It subscribes only while an origin that gives no catalogue may have the path. */
  watch(path: string, isPrivate: boolean): Cancel {
    const { network, failed, isFollowed } = this.options;
    const reason = { kind: 'needs', text: 'it has changed' } as const;
    let unsubscribe: Cancel | undefined;
    let isKnown = false;
    const pushed = (push: Push): void => {
      const origin = push.kind === 'answer' ? push.fetched.answer.provider : push.origin;
      if (isFollowed(origin)) update();
      else
        this.lookUp(path, { private: isPrivate, reason }).catch((error: unknown) => isKnown && failed(error));
    };
    const update = (): void => {
      isKnown = this.originsOf(path).length > 0;
      if (isKnown === (unsubscribe !== undefined)) return;
      unsubscribe?.();
      const options = { private: isPrivate, pairedOnly: !this.asker.isPublic(path) };
      unsubscribe = isKnown ? network.subscribe(fileQuery(path), pushed, options) : undefined;
    };
    const cancel = this.options.onSources(update);
    update();
    return () => {
      isKnown = false;
      cancel();
      unsubscribe?.();
    };
  }

  /** Undefined if its catalogue is being followed, which then knows better. */
  private catalogueOf({ provider, audience }: Answer, path: string): Catalogue | undefined {
    const { catalogues, network, isFollowed, isPaired } = this.options;
    const isOwnDevice = Boolean(audience) || network.isOwnDevice(provider);
    if (isMadeOnRequest(path)) return isOwnDevice || provider === network.id ? catalogues.made : undefined;
    if (provider === network.id || isFollowed(provider)) return undefined;
    const catalogue = catalogues.of(provider);
    catalogue.update(
      { isOwnDevice, wasPaired: catalogue.header.wasPaired || isPaired(provider) },
      { isSaved: false },
    );
    return catalogue;
  }

  private async importManifest(
    manifest: Manifest,
    fetched: Fetched,
    options: LookUpOptions,
  ): Promise<boolean> {
    const { clock, signedManifests, readBlock } = this.options;
    const { path } = manifest;
    const { answer, from } = fetched;
    const catalogue = this.catalogueOf(answer, path);
    if (!catalogue) return false;
    const before = signedManifests.covering(catalogue.origin, path);
    const knownAt = catalogue.cursor ? catalogue.header.heardAt : (before?.answer.issuedAt ?? -Infinity);
    const isPassedOn = from !== answer.provider;
    if (isPassedOn && answer.issuedAt < knownAt && catalogue.rows.get(path)) return true;
    // A copy from a peer's cache is as old as the origin's signature on it.
    const checkedAt = isPassedOn ? Math.min(clock.now(), answer.issuedAt) : clock.now();
    const source = { origin: answer.provider, audience: answer.audience, private: options.private };
    const listing = await readListing(manifest, (block: BlockRef) => readBlock({ ...source, block }));
    if (!listing) return false;
    const isEmptied = path === rootOf(path) && listing.files.length === 0 && catalogue.rows.hasFolder(path);
    importRoot(catalogue, path, answer, { at: checkedAt, away: isEmptied ? 'empty' : undefined });
    if (isEmptied) return true;
    signedManifests.set(catalogue.origin, path, {
      answer,
      freshUntil: fetched.freshUntil,
      checkedAt,
      manifest,
    });
    importListing(catalogue, path, listing);
    return true;
  }

  private importUnreadable(path: string, { answer }: Fetched, reason: string | undefined): FileError {
    const catalogue = isMadeOnRequest(path) ? undefined : this.catalogueOf(answer, path);
    const row = catalogue?.get(path);
    if (catalogue && path === rootOf(path) && reason === undefined)
      importRoot(catalogue, path, answer, { at: 0, away: 'unreadable' });
    else if (catalogue && row) importRow(catalogue, { ...row, state: 'unreadable' });
    return new FileError(
      'UNREADABLE',
      reason ?? `the device that provides ${path} cannot read it; see its status`,
    );
  }

  /** An earlier release says the same of a file that is deleted and of one on a disk that is not mounted. */
  private async importAbsence(origin: string, path: string, options: LookUpOptions): Promise<void> {
    const { catalogues, isFollowed } = this.options;
    const catalogue = isFollowed(origin) ? undefined : catalogues.get(origin);
    const rows = [...(catalogue?.rows.within(path) ?? [])].filter(({ state }) => state !== 'deleted');
    const root = catalogue?.rootOf(path);
    if (!catalogue || !root || rows.length === 0) return;
    const { replies } =
      path === root.name ? { replies: [] } : await this.asker.ask(root.name, { ...options, isDemand: false });
    const reply = replies.find(({ fetched }) => fetched.answer.provider === origin)?.reply;
    if (!reply || reply.kind === 'unreadable' || (reply.kind === 'folder' && reply.sizeBytes === 0)) {
      const away = reply?.kind === 'folder' ? 'empty' : 'missing';
      importRoot(catalogue, path, { audience: root.isPublic ? undefined : 'paired' }, { at: 0, away });
      return;
    }
    for (const row of rows) importRow(catalogue, { ...row, state: 'deleted' });
  }
}
