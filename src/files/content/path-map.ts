import { parentOf } from './paths.js';

interface Folder<Value> {
  readonly values: Map<string, Value>;
  readonly subfolders: Set<string>;
}

/** A map by path, in which going through a folder costs what that folder holds, whatever else there is. */
export class PathMap<Value> {
  private readonly folders = new Map<string, Folder<Value>>();

  get(path: string): Value | undefined {
    return this.folders.get(parentOf(path))?.values.get(path);
  }

  set(path: string, value: Value): void {
    this.folder(parentOf(path)).values.set(path, value);
  }

  delete(path: string): void {
    let parent = parentOf(path);
    let folder = this.folders.get(parent);
    folder?.values.delete(path);
    while (parent !== '' && folder?.values.size === 0 && folder.subfolders.size === 0) {
      const emptied = parent;
      this.folders.delete(emptied);
      parent = parentOf(emptied);
      folder = this.folders.get(parent);
      folder?.subfolders.delete(emptied);
    }
  }

  /** Whether any value lies under the path. */
  hasFolder(path: string): boolean {
    return this.folders.has(path);
  }

  /** The values that lie directly in a folder. */
  children(folder: string): Iterable<Value> {
    return this.folders.get(folder)?.values.values() ?? [];
  }

  /** The paths of the folders directly in this one that hold any value. */
  subfolders(folder: string): Iterable<string> {
    return this.folders.get(folder)?.subfolders ?? [];
  }

  /** The value at the path, and all those under it. */
  *within(path: string): Generator<Value> {
    const own = this.get(path);
    if (own !== undefined) yield own;
    const waiting = [path];
    for (let folder = waiting.pop(); folder !== undefined; folder = waiting.pop()) {
      for (const subfolder of this.subfolders(folder)) waiting.push(subfolder);
      yield* this.children(folder);
    }
  }

  private folder(path: string): Folder<Value> {
    let folder = this.folders.get(path);
    if (!folder) {
      folder = { values: new Map(), subfolders: new Set() };
      this.folders.set(path, folder);
      if (path !== '') this.folder(parentOf(path)).subfolders.add(path);
    }
    return folder;
  }
}
