import type { Network } from '../../model/network.js';
import { BoundedMap } from '../../util/bounded-map.js';
import type { Clock } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Catalogues, Listed } from '../catalogue/catalogues.js';
import { foldersOf, isMadeOnRequest, overlaps, rootOf } from '../content/paths.js';
import { fileQuery } from '../content/queries.js';
import type { BlockRequest } from '../content/storage.js';
import { unlessAborted, within } from '../content/waiting.js';
import type { Home } from '../home/home.js';
import type { LookUpOptions } from '../manifests/asker.js';
import type { LookedUp, Manifests } from '../manifests/manifests.js';
import type { SignedManifests } from '../manifests/signed-manifests.js';
import type { Follower } from '../sync/follower.js';
import { deviceNameOf, type Peers } from '../sync/peers.js';
import type { SourceStatus } from '../types.js';

const REMEMBERED_LOOKS = 1000;
/** A listing does not wait longer than this for a device that shows no sign of life. */
const LISTING_PATIENCE_MS = 600;
/** So many paths of an origin that gives no catalogue are looked up at once. */
const LOOKUPS_AT_ONCE = 8;

export interface SourcesOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly peers: Peers;
  readonly catalogues: Catalogues;
  readonly follower: Follower;
  readonly manifests: Manifests;
  readonly signedManifests: SignedManifests;
  readonly home: Home | undefined;
}

export interface RefreshOptions extends LookUpOptions {
  /** A source that shows no sign of life in this time is not waited for. */
  readonly patienceMs?: number | undefined;
}

/** The origins of files, whichever way each is reached: how it stands, and how its rows are brought up to date. */
export class Sources {
  /** When each origin last looked at a path because it was asked to. */
  private readonly lookedAt = new BoundedMap<string, number>(REMEMBERED_LOOKS);

  constructor(private readonly options: SourcesOptions) {}

  list(): SourceStatus[] {
    const providers = this.options.catalogues.others().filter(({ header }) => header.roots.length > 0);
    return providers.map((catalogue) => ({
      origin: catalogue.origin,
      name: this.nameOf(catalogue),
      roots: catalogue.header.roots.map(({ name }) => name),
      state: this.stateOf(catalogue),
      checkedAt: catalogue.header.heardAt,
    }));
  }

  nameOf(catalogue: Catalogue): string {
    const { catalogues, peers } = this.options;
    if (catalogue.origin === catalogues.own.origin) return 'this device';
    return deviceNameOf(catalogue, peers) || `the peer ${catalogue.origin.slice(-6)}`;
  }

  /** The names of the paired devices that do not answer. */
  absentDevices(): string[] {
    const { peers, follower } = this.options;
    const neighbours = peers.neighbours();
    const isAbsent = (peer: string): boolean =>
      (follower.stateOf(peer) ?? (neighbours.includes(peer) ? 'live' : 'off')) !== 'live';
    return peers.devices.list().flatMap(({ peerId, name }) => (isAbsent(peerId) ? name : []));
  }

  get hasDevices(): boolean {
    return this.options.peers.devices.list().length > 0;
  }

  stateOf(catalogue: Catalogue): SourceStatus['state'] {
    const { catalogues, follower, manifests } = this.options;
    const { origin, header } = catalogue;
    if (catalogue === catalogues.own || catalogue === catalogues.made) return 'live';
    if (catalogues.isUnpaired(catalogue)) return 'unpaired';
    const followed = follower.stateOf(origin);
    if (followed) return followed;
    if (!header.roots.some(({ name }) => manifests.originsOf(name).includes(origin))) return 'off';
    return manifests.asker.silent.has(origin) ? 'silent' : 'live';
  }

  /** Whether the origin tells of its changes by itself. */
  isFollowed(catalogue: Catalogue): boolean {
    const { catalogues, follower } = this.options;
    return catalogue === catalogues.own || follower.stateOf(catalogue.origin) !== undefined;
  }

  /** Whether its home answers, or another device that may hold a copy does. */
  canFetch(catalogue: Catalogue, path: string): boolean {
    const { catalogues, network, peers, follower } = this.options;
    const state = catalogue.rootOf(path)?.away ? 'off' : this.stateOf(catalogue);
    if (catalogue === catalogues.own) return false;
    if (state === 'live' || state === 'unpaired') return state === 'live';
    const others = peers.neighbours().filter((peer) => peer !== catalogue.origin);
    if (others.some((peer) => follower.stateOf(peer) === 'live')) return true;
    return state === 'off' && !this.isFollowed(catalogue) && network.canReach(fileQuery(path));
  }

  /** Whether anybody could be asked about a path that no catalogue has. */
  canAsk(path: string): boolean {
    const { manifests, network } = this.options;
    if (!manifests.isWorthAsking(path)) return false;
    const isFollowing = this.options.catalogues.others().some((catalogue) => this.isFollowed(catalogue));
    return manifests.originsOf(path).length > 0 || (!isFollowing && network.canReach(fileQuery(path)));
  }

  /** Whether the catalogue has every row that its home has under the path. */
  isComplete(catalogue: Catalogue, path: string): boolean {
    return (
      (catalogue.header.isComplete && !catalogue.header.isBehind) ||
      this.options.signedManifests.covering(catalogue.origin, path) !== undefined
    );
  }

  /** When its home last stood by the path's rows, and until when a copy counts as fresh for that. */
  freshnessOf(catalogue: Catalogue, path: string): { checkedAt: number; freshUntil: number } {
    const { clock, catalogues, signedManifests } = this.options;
    const root = catalogue.rootOf(path);
    const signed = signedManifests.covering(catalogue.origin, path);
    if (signed && !(catalogue.cursor && catalogue.header.heardAt > signed.checkedAt)) return signed;
    const heardAt = catalogue === catalogues.own ? clock.now() : catalogue.header.heardAt;
    const checkedAt = root?.away ? root.scannedAt : heardAt;
    return { checkedAt, freshUntil: checkedAt + (root?.ttlMs ?? Infinity) };
  }

  /** When its home last looked at the path on disk. */
  scannedAt(catalogue: Catalogue, path: string): number {
    if (!catalogue.cursor) return this.freshnessOf(catalogue, path).checkedAt;
    const looks = [path, ...foldersOf(path), ''].map(
      (each) => this.lookedAt.get(`${catalogue.origin} ${each}`) ?? 0,
    );
    const root = catalogue.rootOf(path);
    return Math.max(root?.scannedAt ?? 0, ...(root?.away ? [] : looks));
  }

  provenanceOf({ row, catalogue }: Listed, isPrivate = false): Omit<BlockRequest, 'block'> {
    const { catalogues, signedManifests } = this.options;
    const maker =
      catalogue === catalogues.made
        ? signedManifests.at(catalogue.origin, row.path)?.answer.provider
        : undefined;
    const audience = catalogue.rootOf(row.path)?.isPublic ? undefined : 'paired';
    return { origin: maker ?? catalogue.origin, audience, private: isPrivate };
  }

  /** Has every source in reach look at the path again. It gives what came of asking those that have no catalogue. */
  async refresh(path: string, options: RefreshOptions): Promise<LookedUp | undefined> {
    const { catalogues, follower, manifests } = this.options;
    const { signal, patienceMs } = options;
    if (!isMadeOnRequest(path)) await this.look([path], options);
    if (!isMadeOnRequest(path) && !manifests.isWorthAsking(path)) return undefined;
    const isNew = catalogues.contendersFor(path).length === 0;
    const lookedUp = await manifests.lookUp(path, { ...options, timeoutMs: patienceMs });
    // A paired device that was being dialled is a neighbour by now.
    if (isNew) await unlessAborted(follower.settled(), signal);
    return lookedUp;
  }

  /** Takes in the names that the sources in reach know of already. It has none of them look at its disk. */
  async refreshNames(path: string, options: LookUpOptions & { readonly timeoutMs: number }): Promise<void> {
    const { catalogues, follower, manifests, clock } = this.options;
    const looking = async (): Promise<void> => {
      await follower.settled();
      await this.look([], { ...options, patienceMs: LISTING_PATIENCE_MS });
    };
    await within(clock, options.timeoutMs, looking());
    // With nothing known, the request also waits for the peers that are being dialled.
    const isAlone = catalogues.others().length === 0;
    if (!isAlone && manifests.originsOf(path).length === 0) return;
    await manifests.list(path, options);
    if (isAlone) await within(clock, options.timeoutMs, follower.settled());
  }

  /** Has the sources whose catalogues are followed look at the paths on disk, and takes in their changes. */
  async look(
    paths: readonly string[],
    { signal, patienceMs, private: isPrivate }: RefreshOptions,
  ): Promise<void> {
    const { catalogues, follower, home, clock } = this.options;
    const settling = follower.settled();
    if (patienceMs === undefined) await unlessAborted(settling, signal);
    const isUnknown = paths.length === 0 || paths.some((path) => catalogues.contendersFor(path).length === 0);
    const ask = async (catalogue: Catalogue): Promise<void> => {
      const { origin, header } = catalogue;
      const own = paths.filter((path) => header.roots.some(({ name }) => overlaps(name, path)));
      const route = follower.routeTo(origin);
      if (route === undefined || (own.length === 0 && !isUnknown)) return;
      const startedAt = clock.now();
      const asking = follower.ask('look', origin, own, isPrivate);
      if (patienceMs !== undefined && !(await follower.linkTo(route)?.answersWithin(patienceMs))) return;
      if (await asking)
        for (const path of own.slice(0, REMEMBERED_LOOKS)) this.lookedAt.set(`${origin} ${path}`, startedAt);
    };
    await unlessAborted(Promise.all([home?.look(paths), ...catalogues.others().map(ask)]), signal);
  }

  /** Looks up those of the paths that an origin with no catalogue may have. The empty path has them list all. */
  async lookUp(paths: readonly string[], options: LookUpOptions): Promise<LookedUp[]> {
    const { manifests } = this.options;
    const worth = new Map<string, boolean>();
    const isWorth = (path: string): boolean => {
      const root = rootOf(path);
      if (!worth.has(root)) worth.set(root, this.canAsk(root));
      return worth.get(root) === true;
    };
    const waiting = paths.filter((path) => path !== '' && isWorth(path)).values();
    const results: LookedUp[] = [];
    const work = async (): Promise<void> => {
      for (const path of waiting) results.push(await manifests.lookUp(path, options));
    };
    await Promise.all(Array.from({ length: LOOKUPS_AT_ONCE }, work));
    if (paths.includes('') && manifests.originsOf('').length > 0) await manifests.list('', options);
    return results;
  }

  /** Has the homes of these files hash them, and make their blocks ready. */
  async prepare(paths: readonly string[], { signal, private: isPrivate }: LookUpOptions): Promise<void> {
    const { catalogues, follower, home } = this.options;
    const byCatalogue = new Map<Catalogue, string[]>();
    for (const { row, catalogue } of paths.flatMap((path) => catalogues.holdersOf(path))) {
      if (!byCatalogue.has(catalogue)) byCatalogue.set(catalogue, []);
      byCatalogue.get(catalogue)?.push(row.path);
    }
    const jobs = Array.from(byCatalogue, ([catalogue, own]) =>
      catalogue === catalogues.own
        ? home?.prepare(own)
        : follower.ask('prepare', catalogue.origin, own, isPrivate),
    );
    await unlessAborted(Promise.all(jobs), signal);
  }
}
