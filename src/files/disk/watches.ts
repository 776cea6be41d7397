import type { Cancel } from '../../util/clock.js';
import { toNfc } from '../../util/text.js';
import type { Disk, WatchListener } from './disk.js';

/**
 * Hears what changes directly in each folder of one tree. Linux takes a watch for each folder. On macOS and Windows
 * the root's watch serves them all, since macOS has too few, and Windows lets nobody rename a folder above a watched one.
 */
export class Watches {
  /** By location. Two paths lead to one folder if one of them is a link. */
  private readonly listeners = new Map<string, Set<WatchListener>>();

  constructor(
    private readonly disk: Disk,
    /** Hears of a watch that could not be started or has ended. `wasRunning` tells which. */
    private readonly onError: (error: unknown, wasRunning: boolean) => void,
  ) {}

  /** The root must be watched for any other folder to be. `onLost` is called if the folder is not, or no longer. */
  watch(location: string, isRoot: boolean, listener: WatchListener, onLost: () => void): Cancel {
    if (!this.disk.watchesTrees) return this.start(location, listener, false, onLost);
    const key = toNfc(location);
    const listeners = this.listeners.get(key) ?? new Set();
    this.listeners.set(key, listeners.add(listener));
    const stop = isRoot ? this.start(location, (path) => this.pass(key, path), true, onLost) : undefined;
    return () => {
      stop?.();
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(key);
    };
  }

  private start(location: string, listener: WatchListener, recursive: boolean, onLost: () => void): Cancel {
    const fail = (error: unknown, wasRunning: boolean): void => {
      onLost();
      this.onError(error, wasRunning);
    };
    try {
      return this.disk.watch(location, listener, { recursive, onError: (error) => fail(error, true) });
    } catch (error) {
      fail(error, false);
      return () => {};
    }
  }

  /** An event in a folder that nobody listens to is dropped. A new folder is listed once its parent has heard of it. */
  private pass(root: string, path: string | null): void {
    const nameAt = (path?.lastIndexOf('/') ?? -1) + 1;
    const folder = path && nameAt > 0 ? `${root}/${toNfc(path.slice(0, nameAt - 1))}` : root;
    for (const listener of this.listeners.get(folder) ?? []) listener(path?.slice(nameAt) ?? null);
  }
}
