import type { Held } from '../model/answer.js';
import { ASKED } from '../model/reason.js';
import type { Records } from '../store/store.js';
import type { Cancel } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { Catalogues } from './catalogue/catalogues.js';
import { ChangeEvents } from './changes.js';
import { isMadeOnRequest, parentOf } from './content/paths.js';
import { fileQuery } from './content/queries.js';
import { hashOf } from './content/version.js';
import { BlockReader } from './copies/block-reader.js';
import { Copies } from './copies/copies.js';
import { type Copy, isListing } from './copies/copy.js';
import { EditLog } from './edits/edit-log.js';
import type { Inbox } from './edits/inbox.js';
import { type EditedFiles, Outbox } from './edits/outbox.js';
import type { WorkingFolder } from './folder/working-folder.js';
import { Manifests } from './manifests/manifests.js';
import { migrateCopies } from './manifests/migrate.js';
import { SignedManifests } from './manifests/signed-manifests.js';
import type { FileOptions, OpenFolder } from './options.js';
import { Follower } from './sync/follower.js';
import { NO_PEERS } from './sync/peers.js';
import { Publisher } from './sync/publisher.js';
import { RecentUses } from './sync/recent-uses.js';
import { Keeper } from './transfer/keeper.js';
import { Transfers } from './transfer/transfers.js';
import type { FileEvents, FileHost } from './types.js';
import { Items } from './view/items.js';
import { Sources } from './view/sources.js';
import { View } from './view/view.js';

/** Makes the parts that a node's files consist of, joins them, and starts and stops them in order. */
export class FileParts {
  readonly events = new Emitter<FileEvents>();
  readonly changes: ChangeEvents;
  readonly catalogues: Catalogues;
  readonly copies: Copies;
  readonly items: Items;
  readonly blocks: BlockReader;
  readonly follower: Follower;
  readonly manifests: Manifests;
  readonly sources: Sources;
  readonly view: View;
  readonly transfers: Transfers;
  readonly keeper: Keeper;
  readonly log: EditLog;
  readonly outbox: Outbox;
  folder: WorkingFolder | undefined;
  readonly uses: RecentUses;
  readonly flush: () => Promise<Error | undefined>;
  private readonly signedManifests: SignedManifests;
  private readonly publisher: Publisher;
  private readonly isPaired: (origin: string) => boolean;
  private readonly cancels: Cancel[] = [];
  private readonly folderRecords = new Map<string, Records>();
  private inbox: Inbox | undefined;

  constructor(
    readonly host: FileHost,
    readonly options: FileOptions,
    private readonly stopped: AbortSignal,
  ) {
    const { clock, network, records, failed } = host;
    const { crypto, home, peers = NO_PEERS } = options;
    const { id } = network;
    const trusts = (origin: string): boolean => network.trusts(origin);
    const isPaired = (origin: string): boolean => peers.devices.isPaired(origin);
    const flush = options.flush ?? (async () => undefined);
    const catalogues = new Catalogues({ id, crypto, records, trusts, isPaired });
    const signedManifests = new SignedManifests(records('manifests'));
    const copies = new Copies({ ...host, ...options, signed: (copy) => this.signedManifestOf(copy) });
    const items = new Items(catalogues, copies);
    const follower = new Follower(catalogues, peers, network, clock, failed);
    const reader = new BlockReader(copies, {
      ...host,
      ...options,
      id,
      own: home && ((block, isChecked) => home.blocks.read(block, isChecked)),
      heard: (origin) => follower.linkTo(origin)?.heard(),
    });
    const manifests = new Manifests({
      ...host,
      catalogues,
      signedManifests,
      isPaired,
      isFollowed: (origin) => follower.stateOf(origin) !== undefined,
      settled: () => follower.settled(),
      onSources: (listener) => this.events.on('source', listener),
      isHeld: (path) => copies.get(path)?.whole !== undefined,
      readBlock: ({ block, ...from }) => reader.read(block, from),
    });
    const sources = new Sources({
      clock,
      network,
      peers,
      catalogues,
      follower,
      manifests,
      signedManifests,
      home,
    });
    const view = new View(items, sources, clock);
    const transfers = new Transfers({ ...host, ...options, reader, sources, view });
    this.keeper = new Keeper({
      clock,
      crypto,
      items,
      sources,
      signedManifests,
      transfers,
      reader,
      stopped,
      trusts,
      failed,
    });
    this.changes = new ChangeEvents(clock, this.events);
    this.log = new EditLog(records('edits'), clock);
    this.uses = new RecentUses(records('used'));
    const cleared = (copy: Copy): void => {
      this.keeper.retireIfDeleted(copy);
      // An edit that was saved before there was a working folder appears in it once it has gone home.
      if (this.folder && copy.stamp === undefined) this.keeper.quietly(this.keeper.place());
    };
    const changed = (edit: FileEvents['edit']): void => this.events.emit('edit', edit);
    const finder = (): EditedFiles | undefined => this.folder?.finder;
    this.outbox = new Outbox({
      clock,
      items,
      sources,
      follower,
      reader,
      log: this.log,
      get files() {
        return finder();
      },
      flush,
      cleared,
      changed,
      failed,
    });
    this.publisher = new Publisher({
      clock,
      peers,
      catalogues,
      follower,
      home,
      failed,
      uses: host.shares ? this.uses : undefined,
      receiveEdit: (edit, peer) =>
        this.inbox?.receive(edit, peer) ?? { state: 'refused', cause: 'its home provides no files' },
    });
    this.catalogues = catalogues;
    this.copies = copies;
    this.items = items;
    this.blocks = reader;
    this.follower = follower;
    this.manifests = manifests;
    this.sources = sources;
    this.view = view;
    this.transfers = transfers;
    this.signedManifests = signedManifests;
    this.isPaired = isPaired;
    this.flush = flush;
    this.folder = this.openFolder(options.openFolder);
    copies.folder = this.folder;
  }

  async start(): Promise<void> {
    const { host, options, catalogues, copies, keeper, signedManifests, isPaired } = this;
    const { home, exchange } = options;
    const { records, network } = host;
    await options.blocks.open();
    await this.startHome();
    copies.restore(keeper.adopt, keeper.share);
    await migrateCopies({
      ...options,
      catalogues,
      signedManifests,
      copies,
      isPaired,
      records: records('files'),
      read: ({ id }) => this.blocks.downloader.readHeld(id),
      trusts: (origin) => network.trusts(origin),
      failed: host.failed,
    });
    await this.folder?.start().catch((error: unknown) => {
      if (!options.folderFailed) throw error;
      options.folderFailed(error);
      this.folder?.close();
      this.folder = undefined;
      copies.setFolder(undefined, keeper.adopt);
    });
    keeper.start();
    // What no record names any more may go only once the records that replace it are safe.
    if (!(await this.flush())) copies.sweep();
    this.listen();
    this.cancels.push(
      exchange.serve(this.blocks.share),
      network.onReach(() => this.reachChanged()),
    );
    if (home) home.events.on('opened', ({ path, at }) => this.used(path, at));
    this.publisher.start();
    this.follower.start();
    this.sourcesChanged();
    keeper.quietly(keeper.place());
    options.started?.(this);
  }

  /** The last step of `moveFolder`. With `earlier`, the held files have been copied from that folder to the new one. */
  async switchFolder(open: OpenFolder | undefined, earlier?: WorkingFolder): Promise<void> {
    const { copies, keeper } = this;
    // What is arriving would end up in the old place. It is fetched again.
    for (const copy of [...copies.partials]) copies.change(copy, { partial: undefined });
    this.folder = this.openFolder(open);
    copies.setFolder(this.folder, keeper.adopt);
    await this.folder?.start(earlier);
    this.standingChanged();
    keeper.quietly(keeper.place());
  }

  stop(): void {
    for (const cancel of this.cancels) cancel();
    for (const part of [
      this.outbox,
      this.keeper,
      this.publisher,
      this.follower,
      this.blocks.downloader,
      this.changes,
    ])
      part.stop();
    this.folder?.finder.close();
    this.options.home?.close();
  }

  /** The owner has opened or saved a file on this device. */
  used(path: string, at: number, isPrivate = this.host.isPrivate(fileQuery(path))): void {
    if (isMadeOnRequest(path) || this.items.at(path)?.row.isFolder !== false) return;
    this.events.emit('used', { path, at, device: undefined });
    if (isPrivate || this.copies.get(path)?.private) return;
    this.uses.add(path, at);
    this.publisher.changed();
  }

  send(copy: Copy | undefined): void {
    if (copy) this.events.emit('edit', this.outbox.describe(copy));
    this.outbox.wake(copy);
  }

  private openFolder(open: OpenFolder | undefined): WorkingFolder | undefined {
    return open?.(this.copies, (name) => this.folderRecordsOf(name), {
      cleared: (copy) => this.keeper.retireIfDeleted(copy),
      settled: (copy) => this.send(copy),
      freed: (path) => this.freed(path),
      used: (path, at) => this.used(path, at),
      flush: this.flush,
      stateChanged: () => this.standingChanged(),
    });
  }

  /** The store gives its records once, but each working folder of this run must see what the last one left. */
  private folderRecordsOf(name: string): Records {
    const known = this.folderRecords.get(name);
    if (known) return known;
    const stored = this.host.records(name);
    const values = new Map(stored.load());
    const records: Records = {
      load: () => values,
      put(key, value) {
        values.set(key, value);
        stored.put(key, value);
      },
      delete(key) {
        values.delete(key);
        stored.delete(key);
      },
    };
    this.folderRecords.set(name, records);
    return records;
  }

  private async startHome(): Promise<void> {
    const { host, options, catalogues, sources, log } = this;
    const { home, exchange, peers = NO_PEERS } = options;
    const { own } = catalogues;
    own.update({ name: peers.name }, { isSaved: false });
    if (!home) {
      own.withdraw(() => true, host.clock.now());
      own.update({ roots: [] });
      return;
    }
    await home.start(own, host.records('hashes'));
    const nameOf = (peer: string): string => sources.nameOf(catalogues.of(peer));
    this.inbox = options.openInbox?.({
      home,
      log,
      exchange,
      flush: this.flush,
      nameOf,
      unfinished: host.records('unfinished'),
    });
  }

  private listen(): void {
    const { catalogues, copies, follower, changes, events, log } = this;
    catalogues.events.on('changing', (path) => changes.add(path));
    catalogues.events.on('changed', ({ row, before }) => {
      const isDeleted = row.state === 'deleted';
      changes.add(row.path, isDeleted || !before || before.state !== row.state);
      if (isDeleted) log.settle(row.path);
      if (isDeleted && row.isFolder && !catalogues.choose(row.path)) this.folder?.removeFolder(row.path);
    });
    catalogues.events.on('roots', () => this.standingChanged());
    // The publisher passes over a catalogue with no roots, but the withdrawal of the last one is news.
    catalogues.own.events.on('roots', () => this.publisher.changed());
    copies.events.on('changing', (path) => changes.add(path));
    copies.events.on('arrived', ({ path, whole }) => {
      if (!isListing(path) && !isMadeOnRequest(path))
        events.emit('arrived', { path, sizeBytes: whole?.sizeBytes ?? 0 });
    });
    follower.events.on('state', () => this.sourcesChanged());
    follower.events.on('used', (use) => events.emit('used', use));
    log.events.on('edit', (edit) => {
      events.emit('edit', edit);
      if (edit.state === 'conflict') this.fetchConflicts();
    });
  }

  private freed(path: string): void {
    this.log.settle(path);
    this.events.emit('freed', { path });
  }

  private standingChanged(): void {
    this.view.summaries.clear();
    this.changes.add(undefined, true);
    // This may be heard in the midst of a change to a catalogue.
    queueMicrotask(() => this.sourcesChanged());
  }

  private reachChanged(): void {
    if (this.manifests.originsOf('').length > 0) this.changes.addSource();
  }

  private sourcesChanged(): void {
    if (this.stopped.aborted || this.cancels.length === 0) return;
    this.changes.addSource();
    this.outbox.wake();
    this.fetchConflicts();
  }

  /** After a conflict this device gets both versions. Its own comes first, from the file that the home's replaces. */
  private fetchConflicts(): void {
    const { log, transfers, keeper, stopped } = this;
    for (const edit of log.unfetched()) {
      const fetching = async (): Promise<void> => {
        for (const path of [edit.copy as string, edit.path])
          await transfers.fetch([path], { reason: ASKED, signal: stopped });
        log.markFetched(edit);
      };
      keeper.quietly(fetching());
    }
  }

  private signedManifestOf({ path, whole, origin }: Copy): Held | undefined {
    const source = isMadeOnRequest(path) ? this.catalogues.made.origin : origin;
    const signed = this.signedManifests.at(source, isListing(path) ? parentOf(path) : path);
    return signed?.answer.signature && hashOf(signed.manifest.content) === whole?.hash ? signed : undefined;
  }
}
