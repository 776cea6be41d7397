import { policyNamed } from '../../../src/cache/policies/registry.js';
import { SemanticCache } from '../../../src/cache/semantic-cache.js';
import { BlockPeers } from '../../../src/files/blocks/block-peers.js';
import { Inbox } from '../../../src/files/edits/inbox.js';
import { FileCache } from '../../../src/files/file-cache.js';
import { WorkingFolder } from '../../../src/files/folder/working-folder.js';
import { Home } from '../../../src/files/home/home.js';
import { nodeCrypto as crypto } from '../../../src/node/crypto.js';
import { peerIdOf } from '../../../src/peers/identity.js';
import type { Channel } from '../../../src/peers/session/channel.js';
import type { Clock } from '../../../src/util/clock.js';
import { MemoryDisk } from './memory-disk.js';

export const PREVIOUS = '/previous';
export const PROVIDED = '/home/docs';
export const WORKING = '/work';
const WRITE_DELAY_MS = 20;
const IDS = [1, 2, 3].map((seed) => peerIdOf(new Uint8Array(32).fill(seed), crypto));
const NEEDED = { kind: 'needs', text: 'the run needs it' } as const;

export interface DeviceOptions {
  readonly name: string;
  /** A home provides `docs`. Of the others, one with no working folder saves through the library. */
  readonly role: 'home' | 'folder' | 'library';
  readonly cacheBytes: number;
  readonly foldsCase?: boolean;
}

/** The links between devices. Each stream is ordered, and takes a while. */
export class Links {
  readonly devices: Device[] = [];
  private readonly down = new Set<string>();
  private readonly streams = new Set<{ between: string; cut: () => void }>();

  constructor(
    private readonly clock: Clock,
    private readonly delayMs: number,
  ) {}

  neighboursOf(device: Device): Device[] {
    return this.devices.filter(
      (other) => other !== device && other.files && !this.down.has(keyOf(device, other)),
    );
  }

  set(a: Device, b: Device, isUp: boolean): void {
    if (isUp) this.down.delete(keyOf(a, b));
    else this.down.add(keyOf(a, b));
    if (!isUp) this.cut((between) => between === keyOf(a, b));
    this.changed();
  }

  cut(test: (between: string) => boolean): void {
    for (const stream of [...this.streams]) if (test(stream.between)) stream.cut();
  }

  changed(): void {
    for (const device of this.devices) device.reachChanged();
  }

  async open(from: Device, peer: string, protocol: 'blocks' | 'catalogue'): Promise<Channel> {
    await new Promise<void>((resolve) => from.clock.after(this.delayMs, resolve));
    const to = this.neighboursOf(from).find(({ id }) => id === peer);
    if (!to) throw new Error('there is no connection');
    const ends = [from, to].map((device) => ({
      device,
      clock: device.clock,
      onBytes: (_: Uint8Array) => {},
      onClose() {},
    }));
    const stream = {
      between: keyOf(from, to),
      cut: () => {
        if (this.streams.delete(stream)) for (const end of ends) end.clock.after(0, () => end.onClose());
      },
    };
    this.streams.add(stream);
    const [near, far] = ends.map((end, index): Channel => {
      const other = ends[1 - index];
      return {
        peer: other.device.id,
        outbound: index === 0,
        listen: (onBytes, onClose) => Object.assign(end, { onBytes, onClose }),
        send: (bytes) =>
          void other.clock.after(this.delayMs, () => this.streams.has(stream) && other.onBytes(bytes)),
        close: () => void this.clock.after(this.delayMs, stream.cut),
      };
    });
    to.accept[protocol](far);
    return near;
  }
}

function keyOf(a: Device, b: Device): string {
  return [a.id, b.id].sort().join();
}

/** A device with the real files of a node on a simulated disk, store and network. It can be killed at any write. */
export class Device {
  readonly id: string;
  readonly disk: MemoryDisk;
  readonly problems: Error[] = [];
  /** Undefined while it is down. */
  files: FileCache | undefined;
  /** The clock of its present run, whose timers die with it. */
  clock: Clock;
  accept = { blocks: (_: Channel) => {}, catalogue: (channel: Channel) => channel.close('link') };
  /** It is killed at this many writes from now. */
  fuse = Infinity;
  private run: object | undefined;
  private readonly stored = new Map<string, string>();
  private readonly blocks = new Map<string, Uint8Array>();
  private reachListeners = new Set<() => void>();

  constructor(
    readonly options: DeviceOptions,
    private readonly world: Clock,
    private readonly links: Links,
  ) {
    this.id = IDS[links.devices.length];
    this.disk = new MemoryDisk(world, options.foldsCase);
    this.clock = world;
    links.devices.push(this);
  }

  get isRunning(): boolean {
    return this.run !== undefined;
  }

  reachChanged(): void {
    for (const listener of this.reachListeners) this.clock.after(0, listener);
  }

  kill(): void {
    this.run = undefined;
    this.files = undefined;
    this.fuse = Infinity;
    this.links.cut((between) => between.includes(this.id));
    this.links.changed();
  }

  async start(): Promise<void> {
    const { world, links, options, id } = this;
    const run = {};
    this.run = run;
    const isAlive = () => this.run === run;
    const clock: Clock = {
      now: () => world.now(),
      after: (ms, task) => world.after(ms, () => isAlive() && task()),
    };
    const step = () => {
      if (isAlive() && --this.fuse <= 0) this.kill();
      return isAlive();
    };
    const failed = (error) => void (isAlive() && this.problems.push(error));
    const disk = this.disk.asDisk(clock, step, isAlive);
    const common = { disk, clock, crypto, excluded: [], onProblem: failed };
    const listeners = new Set<() => void>();
    const neighbours = () => (isAlive() ? links.neighboursOf(this).map((other) => other.id) : []);
    const paired = links.devices.map((other) => ({ peerId: other.id, name: other.options.name }));
    const devices = { isPaired: () => true, onChange: () => () => {}, list: () => paired };
    const open = (protocol) => (peer) =>
      isAlive() ? links.open(this, peer, protocol) : Promise.reject(new Error('it was killed'));
    const exchange = new BlockPeers({ clock, crypto, devices, neighbours, open: open('blocks') });
    const accept = {
      blocks: (channel) => exchange.accept(channel),
      catalogue: (channel) => channel.close('link'),
    };
    const cache = new SemanticCache(options.cacheBytes, policyNamed('lru')({} as never), (entry) =>
      files.departed(entry),
    );
    const { records, flush } = this.openStore(clock, isAlive);
    const network = {
      id,
      trusts: () => true,
      isOwnDevice: () => true,
      origins: () => [],
      canReach: () => false,
      fetchAll: async () => ({ parts: [], missing: [], absent: [] }),
      onReach: (listener) => listeners.add(listener) && (() => listeners.delete(listener)),
    };
    const root = { name: 'docs', location: PROVIDED, isFolder: true, isPublic: false };
    const host = {
      ...{ clock, cache, records, failed, network: network as never, shares: true },
      provide: async () => undefined,
      isPrivate: () => false,
      asked: async () => ({ private: false }),
      missed() {},
      fetched() {},
      cacheChanged() {},
    };
    const files: FileCache = new FileCache(host, {
      ...{ crypto, exchange, flush },
      blocks: this.openBlocks(step),
      peers: {
        ...{ name: options.name, forwards: true, devices, neighbours, open: open('catalogue') },
        listen: (listener) => Object.assign(accept, { catalogue: listener }) && (() => {}),
      },
      home: new Home({
        ...common,
        provided: options.role === 'home' ? [root] : [],
        ttlMs: Infinity,
        acceptsEdits: true,
      }),
      openInbox: (parts) => new Inbox({ ...parts, previousFolder: () => PREVIOUS }),
      ...(options.role === 'folder' && {
        openFolder: (...parts) => new WorkingFolder({ ...common, location: WORKING }, ...parts),
      }),
    });
    this.clock = clock;
    await files.start().catch(failed);
    if (!isAlive()) return;
    Object.assign(this, { files, accept, reachListeners: listeners });
    links.changed();
  }

  /** Stands in for the hoard walk. */
  async fetchAll(): Promise<void> {
    const { files } = this;
    const paths = [...(files?.catalogue() ?? [])].map(({ path }) => path);
    if (files?.survey('docs').isLacking) await files.fetch(paths, { reason: NEEDED }).catch(() => {});
  }

  /** Like the real store, it writes a moment later and in order, so a kill loses the latest records. */
  private openStore(clock: Clock, isAlive: () => boolean) {
    const unloaded = new Map(this.stored);
    const waiting = new Map<string, unknown>();
    let writing: Promise<void> | undefined;
    const write = () => {
      for (const [key, value] of waiting)
        if (value === undefined) this.stored.delete(key);
        else this.stored.set(key, JSON.stringify(value));
      waiting.clear();
      writing = undefined;
    };
    const put = (key, value) => {
      if (!isAlive()) return;
      waiting.set(key, value);
      writing ??= new Promise((resolve) => clock.after(WRITE_DELAY_MS, () => resolve(write())));
    };
    const records = (name: string) => ({
      load: (convert = (value) => value) =>
        new Map(
          [...unloaded].flatMap(([key, text]) =>
            key.startsWith(`${name}/`) ? [[key.slice(name.length + 1), convert(JSON.parse(text))]] : [],
          ),
        ),
      put: (key, value) => put(`${name}/${key}`, value),
      delete: (key) => put(`${name}/${key}`, undefined),
    });
    return {
      records,
      flush: () =>
        isAlive() ? (writing ?? Promise.resolve()).then(() => undefined) : new Promise<never>(() => {}),
    };
  }

  private openBlocks(step: () => boolean) {
    const { blocks } = this;
    return {
      open: async () => {},
      flush: async () => {},
      has: (id) => blocks.has(id),
      ids: () => blocks.keys(),
      get: async (id) => blocks.get(id),
      async put(some) {
        if (step()) for (const { id, bytes } of some) blocks.set(id, bytes.slice());
      },
      async delete(ids) {
        if (step()) for (const id of ids) blocks.delete(id);
      },
    };
  }
}
