import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { Agent } from '../../agent/agent.js';
import { AWAY_TEXTS, FLAW_TEXTS } from '../../files/catalogue/flaws.js';
import { isWithin } from '../../files/content/paths.js';
import type { BlockSource } from '../../files/content/storage.js';
import { Inbox } from '../../files/edits/inbox.js';
import { WorkingFolder } from '../../files/folder/working-folder.js';
import { Home } from '../../files/home/home.js';
import { ManifestProvider } from '../../files/home/manifest-provider.js';
import { MediaProvider } from '../../files/home/media-provider.js';
import type { Provided } from '../../files/home/provided-folder.js';
import { moveFolder } from '../../files/move-folder.js';
import type { FileOptions, OpenFolder } from '../../files/options.js';
import type { FileParts } from '../../files/parts.js';
import { InputError, messageOf } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { isCalendarAddress } from '../../profile/calendar/address.js';
import type { Lifetime } from '../../runtime/lifetime.js';
import type { CheckedChange, NodeSettings } from '../../runtime/live-settings.js';
import type { Settings } from '../../runtime/settings.js';
import type { ProvidedStatus } from '../../runtime/status.js';
import { type Cancel, wallClock as clock } from '../../util/clock.js';
import { nodeCrypto as crypto } from '../crypto.js';
import type { PreparedChange } from '../prepared-change.js';
import type { ProvideSetting, SavedSettings } from '../saved-settings.js';
import { nodeDisk as disk, toLocation } from './node-disk.js';
import { changeProvided, openProvided, type Provision, realLocation } from './open-provided.js';
import { PackStore } from './pack-store.js';

/** A status names this many of the paths that a folder leaves out. */
const NAMED_LEFT_OUT = 20;
const FOLDER_WARNING = 'working folder';

export interface PreparedContent extends PreparedChange {
  /** What is to be saved of the provided folders. */
  readonly provide: ProvideSetting[];
  /** Moves the working folder if the change says so, and calls `save` at the last moment before it switches. */
  moveFolder(save: () => Promise<void>): Promise<void>;
}

/** The files of a node: those that it provides, and the disk for those that it holds. */
export class ProvidedContent {
  folder: string | null = null;
  /** Set by `open`. */
  files!: Omit<FileOptions, 'exchange'>;
  private home!: Home;
  private provisions: readonly Provision[] = [];
  private manifests: readonly ManifestProvider[] = [];
  private withdrawals: Cancel[] = [];
  private calendars: readonly string[] = [];
  /** The node's own files, and those with the working folder. The scanners hold these arrays, so they change in place. */
  private readonly own: string[] = [];
  private readonly excluded: string[] = [];
  private agent: Agent | undefined;
  private parts: FileParts | undefined;

  private constructor(
    private readonly settings: Settings,
    private readonly onProblem: (problem: Error) => void,
  ) {}

  /** Checks what is to be provided, and reads the files that are data. It writes nothing. */
  static async open(settings: Settings, saved: SavedSettings, lifetime: Lifetime): Promise<ProvidedContent> {
    const content = new ProvidedContent(settings, lifetime.onProblem);
    const blocks = new PackStore(settings.data === undefined ? undefined : join(settings.data, 'blocks'));
    await content.start(saved, blocks);
    lifetime.defer(async () => {
      await Promise.all(content.provisions.map(({ data }) => data?.close?.()));
      await blocks.close();
    });
    return content;
  }

  get provide(): NodeSettings['provide'] {
    return this.provisions.map(({ location, acceptEdits }) => ({ path: location, acceptEdits }));
  }

  /** The blocks of the listings that the manifests name. */
  readonly readBlock: BlockSource = async (id) => {
    for (const { readBlock } of this.manifests) {
      const block = await readBlock(id);
      if (block) return block;
    }
    return undefined;
  };

  provides(): ProvidedStatus[] {
    return this.provisions.flatMap((provision) => statusOf(provision, this.home, this.settings.public) ?? []);
  }

  attach(agent: Agent): void {
    const { home, provisions, settings } = this;
    this.agent = agent;
    for (const withdraw of this.withdrawals) withdraw();
    this.manifests = this.roots().map(
      ({ name, isPublic }) => new ManifestProvider(home, name, isPublic ? undefined : 'paired'),
    );
    const data = provisions.flatMap(({ root, data, mediaType }): Provider | [] =>
      root && mediaType ? new MediaProvider(home, root.name, mediaType, settings.ttlMs) : (data ?? []),
    );
    this.withdrawals = [...data, ...this.manifests].map((provider) => agent.provide(provider));
  }

  async prepare(change: CheckedChange): Promise<PreparedContent> {
    const { provide = this.provide, calendars = this.calendars, folder = this.folder } = change;
    const own = await this.ownLocations(calendars);
    const location = folder === null ? undefined : await this.workingLocation(folder, provide);
    const excluded = location === undefined ? own : [...own, location];
    const provisions = await changeProvided(this.provisions, provide, this.provideOptions(excluded));
    const before = { provisions: this.provisions, excluded: [...this.excluded] };
    return {
      provide: provisions.map(({ location: path, acceptEdits, root }) => ({
        path,
        acceptEdits,
        name: root?.name,
      })),
      moveFolder: async (save) => {
        if (change.folder === undefined || !this.parts || location === this.parts.folder?.location)
          return save();
        // The new place may lie in a provided folder, whose peers must not get the files that arrive in it.
        if (location !== undefined) this.excluded.push(location);
        const target = location === undefined ? undefined : { location, open: this.folderAt(location) };
        await moveFolder(this.parts, disk, target, save);
        this.agent?.setWarning(FOLDER_WARNING, undefined);
      },
      discard: () => {
        replaceItems(this.excluded, before.excluded);
        return closeOthers(provisions, before.provisions);
      },
      commit: async () => {
        const isRescanDue = excluded.join('\0') !== before.excluded.join('\0');
        Object.assign(this, { provisions, calendars, folder: folder && resolve(folder) });
        replaceItems(this.own, own);
        replaceItems(this.excluded, excluded);
        if (change.provide) {
          await this.home.provide(this.roots());
          if (this.agent) this.attach(this.agent);
          await closeOthers(before.provisions, provisions);
        }
        if (isRescanDue) for (const [name, { scanner }] of this.home.folders) scanner.mark(name);
      },
    };
  }

  private async start(saved: SavedSettings, blocks: PackStore): Promise<void> {
    const { settings, onProblem, own, excluded } = this;
    const { data, ttlMs, acceptEdits } = settings;
    const provide =
      saved.provide?.map((each) => ({ ...each, acceptEdits: acceptEdits || each.acceptEdits })) ??
      settings.provide.map((path) => ({ path, acceptEdits }));
    const folder = saved.folder ?? settings.folder;
    const location = folder === undefined ? undefined : await this.workingLocation(folder, provide);
    this.folder = folder === undefined ? null : resolve(folder);
    this.calendars = saved.calendars ?? settings.calendar;
    replaceItems(own, await this.ownLocations(this.calendars));
    replaceItems(excluded, location === undefined ? own : [...own, location]);
    this.provisions = await openProvided(provide, this.provideOptions(excluded), saved.provide !== undefined);
    this.home = new Home({ disk, clock, crypto, onProblem, provided: this.roots(), excluded, ttlMs });

    let previous = data === undefined ? undefined : resolve(data, 'previous');
    const previousFolder = (): string => {
      previous ??= mkdtempSync(join(tmpdir(), 'daypack-previous-'));
      return toLocation(previous);
    };
    this.files = {
      crypto,
      blocks,
      home: this.home,
      openInbox: (parts) => new Inbox({ ...parts, previousFolder }),
      openFolder: location === undefined ? undefined : this.folderAt(location),
      folderFailed: (error) => {
        if (!saved.folder) throw error;
        const warning = `there is no working folder just now, since ${messageOf(error)}`;
        this.agent?.setWarning(FOLDER_WARNING, warning);
        onProblem(new InputError(warning));
      },
      started: (parts) => {
        this.parts = parts;
      },
    };
  }

  private roots(): Provided[] {
    return this.provisions.flatMap(({ root, acceptEdits: acceptsEdits }) =>
      root ? { ...root, acceptsEdits, isPublic: root.isPublic || this.settings.public } : [],
    );
  }

  private provideOptions(exclude: readonly string[]): Parameters<typeof openProvided>[1] {
    return { ttlMs: this.settings.ttlMs, scheme: this.settings.scopes, exclude, onProblem: this.onProblem };
  }

  private folderAt(location: string): OpenFolder {
    const { onProblem, own: excluded } = this;
    return (...parts) => new WorkingFolder({ disk, clock, crypto, onProblem, location, excluded }, ...parts);
  }

  /** The node's own files hold keys and its owner's day, so they are left out of a folder that they lie in. */
  private ownLocations(calendars: readonly string[]): Promise<string[]> {
    const { data, profile, swarmKey, rules, sources } = this.settings;
    const files = calendars.filter((each) => !isCalendarAddress(each));
    const paths = [data, profile, swarmKey, ...files, ...rules, ...sources];
    return Promise.all(
      paths.flatMap((path) => (typeof path === 'string' ? realLocation(resolve(path)) : [])),
    );
  }

  /** A working folder may lie in a provided one, which then leaves it out, but not the other way round. */
  private async workingLocation(folder: string, provide: NodeSettings['provide']): Promise<string> {
    const { data } = this.settings;
    const location = await realLocation(resolve(folder));
    const provided = await Promise.all(provide.map(({ path }) => realLocation(resolve(path))));
    const inside = provided.find((other) => isWithin(other, location));
    if (inside)
      throw new InputError(`it holds ${inside}, which is provided; give another working folder`, {
        file: folder,
      });
    // A provided folder of the data folder's name would be written into it. None has a hidden name.
    const dataLocation = data && (await realLocation(resolve(data)));
    if (dataLocation && isWithin(dataLocation, location) && !dataLocation.includes('/.', location.length))
      throw new InputError('it holds the data folder; give another working folder', { file: folder });
    return location;
  }
}

function replaceItems(array: string[], items: readonly string[]): void {
  array.splice(0, array.length, ...items);
}

/** Closes the data that only `provisions` have open. */
async function closeOthers(provisions: readonly Provision[], kept: readonly Provision[]): Promise<void> {
  for (const { data } of provisions) if (!kept.some((other) => other.data === data)) await data?.close?.();
}

function statusOf(
  { location, root, data, mediaType }: Provision,
  home: Home,
  isPublic: boolean,
): ProvidedStatus | undefined {
  if (!root && !data) return undefined;
  const folder = root && home.folderOf(root.name);
  const leftOut: { path: string; cause: string }[] = [];
  for (const [path, flaw] of folder?.flawed ?? [])
    if (leftOut.push({ path, cause: FLAW_TEXTS[flaw] }) >= NAMED_LEFT_OUT) break;
  return {
    path: root?.name ?? basename(location),
    source: location,
    kind: data || !root ? 'data' : root.isFolder ? 'folder' : 'file',
    fileCount: folder?.totals.fileCount ?? 0,
    sizeBytes: folder?.totals.sizeBytes ?? 0,
    audience: data || mediaType || isPublic ? 'public' : 'paired',
    ...(folder?.outage && { problem: AWAY_TEXTS[folder.outage] }),
    ...(leftOut.length > 0 && { leftOut, leftOutCount: folder?.flawed.size }),
  };
}
