import { nameOf, parentOf } from '../../../src/files/content/paths.js';
import type { Disk } from '../../../src/files/disk/disk.js';
import type { Clock } from '../../../src/util/clock.js';

interface Node {
  readonly inode: number;
  /** Undefined for a folder. */
  bytes?: Buffer;
  modifiedAt: number;
  mode: number;
  stamp: number;
}

const fail = (code: string) => Object.assign(new Error(code), { code });

/** A file system in memory, with the events that a real one sends. Apps use it directly, and a node through `asDisk`. */
export class MemoryDisk {
  isFull = false;
  private readonly nodes = new Map<string, Node>([['', { inode: 0, modifiedAt: 0, mode: 0o755, stamp: 0 }]]);
  private readonly watches = new Set<{ inode: number; hear: (name: string) => void }>();
  private count = 0;

  /** With `foldsCase`, two names that differ only in letter case are one, as on macOS and Windows. */
  constructor(
    private readonly clock: Clock,
    private readonly foldsCase = false,
  ) {}

  /** The content of every file under a folder that is not hidden, by its path from there. */
  tree(folder: string): Map<string, Buffer> {
    const files = [...this.nodes].filter(
      ([at, { bytes }]) => bytes && at.startsWith(`${folder}/`) && !at.includes('/.'),
    );
    return new Map(files.map(([at, { bytes }]) => [at.slice(folder.length + 1), bytes as Buffer]));
  }

  has(location: string): boolean {
    return this.nodes.has(this.spelt(location));
  }

  makeFolder(given: string): void {
    if (this.has(given)) return;
    this.makeFolder(parentOf(given));
    this.add(this.spelt(given), undefined);
  }

  write(given: string, bytes: Buffer): void {
    this.makeFolder(parentOf(given));
    const location = this.spelt(given);
    const node = this.nodes.get(location) ?? this.add(location, bytes);
    Object.assign(node, { bytes, modifiedAt: this.clock.now() });
    this.touch(location, node);
  }

  rename(given: string, wanted: string): void {
    const [from, to] = [this.spelt(given), this.spelt(wanted)];
    const node = this.nodes.get(from);
    if (!node || !this.nodes.has(parentOf(to))) throw fail('ENOENT');
    for (const [at, each] of [...this.nodes]) {
      if (at !== from && !at.startsWith(`${from}/`)) continue;
      this.nodes.delete(at);
      this.nodes.set(to + at.slice(from.length), each);
    }
    this.tell(from);
    this.touch(to, node);
  }

  remove(given: string): boolean {
    const location = this.spelt(given);
    if (!this.nodes.has(location) || this.list(location).length > 0) return false;
    this.nodes.delete(location);
    this.tell(location);
    return true;
  }

  /** `step` is called before each change, and says whether the process still lives to make it. */
  asDisk(clock: Clock, step: () => boolean, isAlive: () => boolean): Disk {
    const later = () => new Promise<void>((resolve) => clock.after(1, resolve));
    const node = (location: string) => {
      const found = this.nodes.get(this.spelt(location));
      if (!found) throw fail('ENOENT');
      return found;
    };
    const change = (needsRoom: boolean) => {
      if (needsRoom && this.isFull) throw fail('ENOSPC');
      return step();
    };
    return {
      isWindows: this.foldsCase,
      pause: () => undefined,
      mayRead: () => true,
      syncFolder: later,
      list: (folder) => node(folder) && this.list(this.spelt(folder)),
      resolve: (location) => node(location) && this.spelt(location),
      stat: (location) => {
        const found = this.nodes.get(this.spelt(location));
        const kind = found?.bytes ? 'file' : 'folder';
        if (!found) return undefined;
        const { bytes, modifiedAt, mode, stamp, inode } = found;
        return {
          kind,
          sizeBytes: bytes?.length ?? 0,
          modifiedAt,
          readAt: 0,
          createdAt: inode,
          mode,
          stamp,
          device: 1,
          inode,
        };
      },
      read: async (file, into, position) => {
        await later();
        const bytes = node(file).bytes?.subarray(position, position + into.length) ?? Buffer.alloc(0);
        into.set(bytes);
        return bytes.length;
      },
      watch: (folder, onEvent) => {
        const watch = {
          inode: node(folder).inode,
          hear: (name) => isAlive() && clock.after(0, () => onEvent(name)),
        };
        this.watches.add(watch);
        return () => this.watches.delete(watch);
      },
      makeFolder: (folder) => change(!this.has(folder)) && this.makeFolder(folder),
      rename: (from, to) => change(false) && this.rename(from, to),
      remove: (location) => change(false) && this.remove(location),
      removeFolder: (folder) =>
        !this.nodes.get(this.spelt(folder))?.bytes && change(false) && this.remove(folder),
      copy: async (from, to) => {
        if (change(true)) this.write(to, node(from).bytes as Buffer);
        await later();
      },
      openToWrite: (file) => {
        if (!change(false)) return { write: later, finish: later, close: later };
        node(parentOf(file));
        if (!this.has(file)) this.write(file, Buffer.alloc(0));
        const opened = node(file);
        const update = async (needsRoom: boolean, changes: Partial<Node>) => {
          if (change(needsRoom)) Object.assign(opened, changes, { stamp: ++this.count });
          await later();
        };
        return {
          write: async (parts, position) => {
            await update(true, {
              bytes: Buffer.concat([opened.bytes?.subarray(0, position) as Buffer, ...parts]),
            });
          },
          finish: async ({ sizeBytes, modifiedAt, mode }) => {
            const modes = { file: 0o644, program: 0o755 };
            await update(false, {
              bytes: opened.bytes?.subarray(0, sizeBytes),
              modifiedAt,
              mode: modes[mode] ?? mode,
            });
          },
          close: async () => {},
        };
      },
    };
  }

  private list(folder: string): string[] {
    return [...this.nodes.keys()].filter((at) => at !== '' && parentOf(at) === folder).map(nameOf);
  }

  /** The location with the letter case that its names were made with. */
  private spelt(location: string): string {
    if (!this.foldsCase || location === '') return location;
    const folder = this.spelt(parentOf(location));
    const name = nameOf(location);
    return `${folder}/${this.list(folder).find((each) => each.toLowerCase() === name.toLowerCase()) ?? name}`;
  }

  private add(location: string, bytes: Buffer | undefined): Node {
    const node = { inode: ++this.count, bytes, modifiedAt: this.clock.now(), mode: 0o644, stamp: 0 };
    this.nodes.set(location, node);
    this.touch(location, node);
    return node;
  }

  private touch(location: string, node: Node): void {
    node.stamp = ++this.count;
    this.tell(location);
  }

  private tell(location: string): void {
    const folder = this.nodes.get(parentOf(location));
    if (folder) folder.modifiedAt = this.clock.now();
    for (const watch of [...this.watches]) if (watch.inode === folder?.inode) watch.hear(nameOf(location));
  }
}
