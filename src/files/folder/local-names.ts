import type { Records } from '../../store/store.js';
import { toNfc } from '../../util/text.js';
import { childOf, isPath, nameOf, parentOf, showableName, withNote } from '../content/paths.js';
import type { Disk } from '../disk/disk.js';
import { safeName } from '../disk/safe-name.js';

/** The names that files have in a working folder. Most have their own, and one that the disk cannot hold has a safe one. */
export class LocalNames {
  /** Whether the disk refuses the names that Windows does. */
  hasWindowsNames: boolean;
  private readonly names = new Map<string, string>();
  /** The same the other way round, by the folder's path and the name on disk. */
  private readonly paths = new Map<string, string>();

  constructor(
    private readonly disk: Disk,
    private readonly root: string,
    private readonly records: Records,
  ) {
    this.hasWindowsNames = disk.isWindows;
    for (const [path, name] of records.load()) this.set(path, String(name));
  }

  locationOf(path: string): string {
    if (this.names.size === 0 || path === '') return path === '' ? this.root : `${this.root}/${path}`;
    return `${this.locationOf(parentOf(path))}/${this.names.get(path) ?? nameOf(path)}`;
  }

  /** The path of a name that was found on disk. Undefined if it is too long to have one. */
  pathOf(folder: string, name: string): string | undefined {
    const known = this.paths.get(childOf(folder, name));
    if (known !== undefined) return known;
    let path = childOf(folder, showableName(toNfc(name)));
    if (nameOf(path) === name && !this.names.has(path)) return isPath(path) ? path : undefined;
    // Another file may have that path already, under its own name or a safe one.
    while (isPath(path) && this.disk.stat(this.locationOf(path)) && !this.isSameFile(path, folder, name))
      path = withNote(path, '2');
    if (!isPath(path)) return undefined;
    this.save(path, name);
    return path;
  }

  /** Settles the name of a file or folder that is about to be made in a folder that exists, and gives its location. */
  claim(path: string): string {
    if (this.names.has(path)) return this.locationOf(path);
    const folder = this.locationOf(parentOf(path));
    const safe = safeName(nameOf(path), this.hasWindowsNames);
    // A name that is found but not listed is another one's in another letter case.
    const isFree = (name: string): boolean =>
      !this.paths.has(childOf(parentOf(path), name)) &&
      (!this.disk.stat(`${folder}/${name}`) ||
        (name === nameOf(path) && this.disk.list(folder).map(toNfc).includes(name)));
    let name = safe;
    for (let count = 2; !isFree(name); count++) name = withNote(safe, String(count));
    if (name !== nameOf(path)) this.save(path, name);
    return `${folder}/${name}`;
  }

  forget(path: string): void {
    const name = this.names.get(path);
    if (name === undefined) return;
    this.names.delete(path);
    this.paths.delete(childOf(parentOf(path), name));
    this.records.delete(path);
  }

  /** For a folder whose files were copied from another, under the names that they had there. */
  takeOver({ names }: LocalNames): void {
    for (const [path, name] of names) this.set(path, name);
  }

  clear(): void {
    for (const path of [...this.names.keys()]) this.forget(path);
  }

  private isSameFile(path: string, folder: string, name: string): boolean {
    const { disk } = this;
    return disk.stat(this.locationOf(path))?.stamp === disk.stat(`${this.locationOf(folder)}/${name}`)?.stamp;
  }

  private save(path: string, name: string): void {
    this.forget(path);
    this.set(path, name);
    this.records.put(path, name);
  }

  private set(path: string, name: string): void {
    this.names.set(path, name);
    this.paths.set(childOf(parentOf(path), name), path);
  }
}
